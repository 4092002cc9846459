"""A place for numba's compiled code, wherever the package is installed, and a quick start for numba."""

import importlib
import os
import stat
import sys
import tempfile
from pathlib import Path


def find_cache() -> None:
    """Numba tries the package's folder and then the user's cache. With both read-only, it would refuse to import."""
    if os.name != "posix" or os.environ.get("NUMBA_CACHE_DIR"):
        return
    users = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if _writable(Path(__file__).parent / "__pycache__") or _writable(users / "numba"):
        return
    folder = Path(tempfile.gettempdir(), f"rastrum-numba-{os.getuid()}")
    if not os.path.lexists(folder):
        folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    private = stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o077
    # The cache holds code that will be run, so a folder that someone else could fill is not used.
    os.environ["NUMBA_CACHE_DIR"] = str(folder) if private else tempfile.mkdtemp(prefix="rastrum-numba-")


def start_without_blas() -> None:
    """Numba would import SciPy's linear algebra, which none of our loops needs. For a process that runs no others."""
    blas = "scipy.linalg.cython_blas"
    if blas not in sys.modules:
        sys.modules[blas] = None  # type: ignore[assignment]
        try:
            importlib.import_module("numba.np.arraymath")
        finally:
            del sys.modules[blas]


def _writable(folder: Path) -> bool:
    nearest = next(path for path in (folder, *folder.parents) if os.path.exists(path))
    return nearest.is_dir() and os.access(nearest, os.W_OK)
