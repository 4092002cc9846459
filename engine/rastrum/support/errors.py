"""Errors that a user can mend. Each message names the file and the cause."""


class RastrumError(Exception):
    """The base of all of them."""


class InputError(RastrumError):
    """A file cannot be read as pages."""


class OutputError(RastrumError):
    """A result cannot be written."""


class UsageError(RastrumError):
    """An option or a hint file is wrong."""


class GrammarError(RastrumError):
    """A grammar is faulty. The message lists every fault found."""
