class AwkError(Exception):
    """The program was refused, failed, or exited with a status other than zero."""

    def __init__(self, message: str, status: int = 2, printed: bytes = b"") -> None:
        super().__init__(message)
        self.status = status
        self.printed = printed
