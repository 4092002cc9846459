"""Rastrum reads scanned music under the control of a grammar."""

from rastrum.api import Result, read
from rastrum.errors import RastrumError
from rastrum.findings import Finding
from rastrum.version import __version__

__all__ = ["Finding", "RastrumError", "Result", "__version__", "read"]
