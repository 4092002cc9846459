"""Which Rastrum this is."""

import hashlib
from functools import cache
from pathlib import Path

__version__ = "0.2.0"


@cache
def fingerprint() -> str:
    """The version and a digest of the code, which also tells two states of a checkout apart."""
    import rastrum_primitives

    digest = hashlib.sha256()
    for package in (Path(__file__).parents[1], Path(rastrum_primitives.__file__).parent):
        for module in sorted(package.rglob("*.py")):
            digest.update(module.read_text("utf-8").encode())
    return f"{__version__}+{digest.hexdigest()[:12]}"
