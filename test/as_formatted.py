"""Acts as awk, once it has checked what -o makes of the program: as_formatted.py JITAWK AWK_ARGUMENTS..."""

import _signal as signal
import os
import sys

# The options that change how a program is parsed.
LANGUAGE = ("--posix", "-P", "--traditional", "-c", "--bignum", "-M", "--escapes=", "--regex=", "-b")


def output_of(command, text=b""):
    """None if it fails. Importing subprocess would take longer than all the rest."""
    source, result = os.memfd_create("source"), os.memfd_create("result")
    os.pwrite(source, text, 0)
    actions = [(os.POSIX_SPAWN_DUP2, source, 0), (os.POSIX_SPAWN_DUP2, result, 1)]
    actions.append((os.POSIX_SPAWN_OPEN, 2, os.devnull, os.O_WRONLY, 0))
    _, status = os.waitpid(os.posix_spawn(command[0], command, os.environ, file_actions=actions), 0)
    with open(source), open(result, "rb") as output:
        output.seek(0)
        return output.read() if status == 0 else None


def find_formatting_fault(jitawk, words):
    tree = output_of([jitawk, "--emit=ast", *words])
    if tree is None:
        return None
    once = output_of([jitawk, "-o-", *words])
    if once is None:
        return "-o failed"
    again = [*(word for word in words if str(word).startswith(LANGUAGE)), "-f", "-"]
    if output_of([jitawk, "--emit=ast", *again], once) != tree:
        return f"-o changed the tree:\n{once.decode(errors='replace')}"
    if output_of([jitawk, "-o-", *again], once) != once:
        return f"-o changes its own output:\n{once.decode(errors='replace')}"
    return None


def main():
    jitawk, words = sys.argv[1], sys.argv[2:]
    # A program in a pipe can be read only once.
    is_piped = any(word.startswith("/dev/fd/") for word in words)
    if fault := not is_piped and find_formatting_fault(jitawk, words):
        sys.exit(fault)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(jitawk, [jitawk, *words])


if __name__ == "__main__":
    main()
