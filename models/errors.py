"""The ways in which a request can fail, each with a sentence fit to show a user."""


class UserError(Exception):
    """A failure whose message names the cause, and whose field names the setting at fault."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.field = field


class InputError(UserError):
    """The input is invalid, or past a limit."""

    position: int | None = None  # of the character at fault, from 1, where there is one


class SolveError(UserError):
    """The input is valid, but has no answer that can be computed."""


class TimeLimitError(SolveError):
    """The work took too long, which it may not on another try."""


class UnavailableError(UserError):
    """The server cannot do this just now."""
