"""Rastrum reads scanned music under the control of a grammar."""

from rastrum.api import Result, read
from rastrum.model.findings import Finding
from rastrum.support.errors import RastrumError
from rastrum.support.version import __version__

__all__ = ["Finding", "RastrumError", "Result", "__version__", "read"]
