"""The errors that EMSP raises on purpose. Their text is written for the user."""


class EmspError(Exception):
    """The base of all our errors."""


class InputError(EmspError, ValueError):
    """A file, rule or option cannot be used. The message names the cause and the cure."""


class SolverError(EmspError, RuntimeError):
    """A solver did not run, or gave an answer that fails our checks."""
