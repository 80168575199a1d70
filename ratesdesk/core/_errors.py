"""The two ways in which work ends on purpose without a result."""


class InputError(ValueError):
    """Input that is refused. The message names the cause and says what to do.

    `setting` names the setting at fault or the one that would help, and `suggestion` is a value
    for it that the window offers with one click.
    """

    def __init__(self, message: str, *, setting: str | None = None, suggestion: object = None) -> None:
        super().__init__(message)
        self.setting = setting
        self.suggestion = suggestion


class Cancelled(Exception):
    """The user stopped the work."""
