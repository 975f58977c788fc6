"""What a failure raises."""

import importlib.util


class AwkError(Exception):
    """The program was refused, failed, or exited with a status other than zero."""

    def __init__(self, message: str, status: int = 2, printed: bytes = b"") -> None:
        super().__init__(message)
        self.status = status
        self.printed = printed


def check_status(status: int, messages: str) -> None:
    """The status is as subprocess gives it."""
    if status < 0:
        raise AwkError(f"{messages}jitawk: killed by signal {-status}", 128 - status)
    if status > 0:
        raise AwkError(messages.rstrip() or f"jitawk: the program exited with status {status}", status)


def require_pyarrow(purpose: str) -> None:
    if importlib.util.find_spec("pyarrow") is None:
        raise ModuleNotFoundError(f"jitawk needs pyarrow to {purpose}: pip install pyarrow", name="pyarrow")
