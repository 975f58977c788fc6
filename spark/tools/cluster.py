"""A standalone Spark master and its workers, each a process of its own, on loopback."""

import contextlib
import os
import re
import secrets
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pyspark

SPARK_HOME = Path(pyspark.__file__).parent
LOOPBACK = "127.0.0.1"
DRIVER_SETTINGS = {
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.driver.host": LOOPBACK,
    "spark.driver.bindAddress": LOOPBACK,
}


def read_if_alive(path: Path) -> bytes:
    """A file under /proc, or nothing if its thread or process has ended."""
    try:
        return path.read_bytes()
    except (FileNotFoundError, ProcessLookupError):
        return b""


@dataclass(frozen=True)
class Cluster:
    url: str
    workers: list[int]

    def executors(self) -> list[int]:
        """Process ids. A worker has other children: Spark's launch script can leave it a dead subshell."""
        threads = [thread for worker in self.workers for thread in Path(f"/proc/{worker}/task").iterdir()]
        children = [int(child) for thread in threads for child in read_if_alive(thread / "children").split()]
        return [child for child in children if b"ExecutorBackend" in read_if_alive(Path(f"/proc/{child}/cmdline"))]


def await_line(log: Path, pattern: str, process: subprocess.Popen[bytes]) -> re.Match[str]:
    deadline = time.monotonic() + 120
    while (found := re.search(pattern, log.read_text(errors="replace"))) is None:
        if process.poll() is not None or time.monotonic() > deadline:
            raise RuntimeError(f"Spark did not start:\n{log.read_text(errors='replace')}")
        time.sleep(0.1)
    return found


@contextlib.contextmanager
def start_daemon(kind: str, arguments: list[str], log: Path) -> Iterator[subprocess.Popen[bytes]]:
    # A master or worker has no setting that turns its pages off, so they ask for a key that nobody has.
    properties = {
        "spark.master.rest.enabled": "false",
        "spark.ui.filters": "org.apache.spark.ui.JWSFilter",
        "spark.org.apache.spark.ui.JWSFilter.param.secretKey": secrets.token_urlsafe(48),
    }
    environment = {
        **os.environ,
        "SPARK_HOME": str(SPARK_HOME),
        "SPARK_LOCAL_DIRS": str(log.parent),
        "SPARK_DAEMON_JAVA_OPTS": " ".join(f"-D{name}={value}" for name, value in properties.items()),
    }
    command = [str(SPARK_HOME / "bin/spark-class"), f"org.apache.spark.deploy.{kind.lower()}.{kind}"]
    command += ["--host", LOOPBACK, "--port", "0", "--webui-port", "0", *arguments]
    with log.open("wb") as output:
        process = subprocess.Popen(command, env=environment, stdout=output, stderr=output, start_new_session=True)
    try:
        yield process
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextlib.contextmanager
def start_cluster(folder: Path, worker_count: int = 2) -> Iterator[Cluster]:
    """Each worker has one core."""
    os.environ.update(SPARK_LOCAL_IP=LOOPBACK, PYSPARK_PYTHON=sys.executable)
    with contextlib.ExitStack() as daemons:
        master = daemons.enter_context(start_daemon("Master", [], folder / "master.log"))
        url = await_line(folder / "master.log", r"Starting Spark master at (\S+)", master)[1]
        workers = {}
        for number in range(worker_count):
            arguments = ["--cores", "1", "--memory", "2g", "--work-dir", str(folder / f"work{number}"), url]
            log = folder / f"worker{number}.log"
            workers[log] = daemons.enter_context(start_daemon("Worker", arguments, log))
        for log, worker in workers.items():
            await_line(log, "Successfully registered", worker)
        yield Cluster(url, [worker.pid for worker in workers.values()])
