"""Acts as awk by compiling the program and running the executable: as_native.py EMULATOR JITAWK AWK_ARGUMENTS...

-v and -F are held back for the executable, which is the harder case: it must be ready for any text in any global.
EMULATOR is the command that runs it, or empty.
"""

import _signal as signal  # The public module takes as long to import as Python takes to start.
import os
import sys

WITH_VALUE = {
    "-f",
    "-e",
    "-E",
    "-i",
    "-l",
    "-v",
    "-F",
    "-W",
    "--file",
    "--source",
    "--include",
    "--load",
    "--assign",
    "--field-separator",
}


def separate(words):
    for_compiler, for_executable, has_program = [], [], False
    while words and words[0].startswith("-") and words[0] not in ("-", "--"):
        size = 2 if words[0] in WITH_VALUE else 1
        option, words = words[:size], words[size:]
        is_late = option[0].startswith(("-v", "-F", "--assign", "--field-separator"))
        (for_executable if is_late else for_compiler).extend(option)
        has_program |= f"{option[0]}=".startswith(("-f", "-e", "-E", "--file=", "--source", "--exec"))
        if option[0].startswith(("-E", "--exec")):
            return for_compiler, [*for_executable, "--", *words]
    if words[:1] == ["--"]:
        words = words[1:]
    if not has_program:
        for_compiler, words = [*for_compiler, "--", *words[:1]], words[1:]
    return for_compiler, [*for_executable, "--", *words]


def main():
    emulator, jitawk, words = sys.argv[1].split(), sys.argv[2], sys.argv[3:]
    for_compiler, for_executable = separate(words)
    executable = f"{os.environ.get('TMPDIR', '/tmp')}/jitawk-test-{os.getpid()}"
    status = os.spawnv(os.P_WAIT, jitawk, [jitawk, f"--compile={executable}", *for_compiler])
    if status != 0:
        sys.exit(status)
    descriptor = os.open(executable, os.O_RDONLY)
    os.unlink(executable)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if emulator:
        os.set_inheritable(descriptor, True)
        os.execvp(emulator[0], [*emulator, "-0", "jitawk", f"/proc/self/fd/{descriptor}", *for_executable])
    os.execve(descriptor, ["jitawk", *for_executable], os.environ)


main()
