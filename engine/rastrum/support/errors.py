"""Errors that a user can mend. Each message names the file and the cause."""

import warnings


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


class RastrumWarning(UserWarning):
    """Something that the user gave has no effect, and the work goes on without it."""


def warn(message: str) -> None:
    """A command prints it as a line of its own, and a program gets a Python warning."""
    warnings.warn(message, RastrumWarning, stacklevel=2)
