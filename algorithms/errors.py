"""The errors that a caller can cause. Their text is shown to users as it is."""


class PlanecodeError(Exception):
    """The base of every error that Planecode raises on purpose."""


class InputError(PlanecodeError, ValueError):
    """Bad input. The message names the cause, the place and the value."""


class LimitError(PlanecodeError):
    """Input past a stated limit. The message names the limit and its setting."""
