"""Makes an AwkError of whatever goes wrong."""

import contextlib
import json
import re
from collections.abc import Iterator

from jitawk import AwkError as AwkError
from py4j.protocol import Py4JError  # type: ignore[import-untyped]
from pyspark.errors import PySparkException

FAILURE_MARK = "jitawk failed: "


def task_failure(message: str) -> RuntimeError:
    """Only its text reaches the driver, somewhere in a long trace. It is no AwkError, since executors lack jitawk."""
    return RuntimeError(FAILURE_MARK + json.dumps(message))


@contextlib.contextmanager
def awk_errors() -> Iterator[None]:
    try:
        yield
    except (Py4JError, PySparkException, OSError) as error:
        text = str(error)
        if found := re.search(f'{FAILURE_MARK}(".*")$', text, re.M):
            raise AwkError(json.loads(found[1])) from None
        raise AwkError(f"jitawk-spark: {summarize(text)}") from error


def summarize(trace: str) -> str:
    """The messages before Java's first stack frame, and the root cause, without Python's frames."""
    before = trace.partition("\n\tat ")[0].splitlines()
    messages = [line.removeprefix(": ") for line in before if re.match(r"(?!An error occurred while calling)\S", line)]
    causes = [cause for cause in re.findall(r"^Caused by: (.*)", trace, re.M)[-1:] if cause not in "".join(messages)]
    return "\n".join(messages + causes) or trace
