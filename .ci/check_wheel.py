"""Build the wheel, install it in a new environment, and read the sample far from the checkout and with no network."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = {
    "rastrum": "engine/rastrum",
    "rastrum_primitives": "primitives/rastrum_primitives",
    "rastrum_grammars": "grammars",
}
NO_NETWORK = """import sys
def refuse(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo"):
        raise RuntimeError("reading a score must not need the network")
sys.addaudithook(refuse)
"""


def build(folder: Path) -> Path:
    """From a copy, so that what an earlier build left in the checkout cannot get into the wheel."""
    source = folder / "source"
    for package in PACKAGES.values():
        shutil.copytree(ROOT / package, source / package, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    for file in [ROOT / "pyproject.toml", *ROOT.glob("README.md"), *ROOT.glob("LICENSE*")]:
        shutil.copy(file, source)
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--outdir", folder, source], check=True, stdout=subprocess.DEVNULL
    )
    (wheel,) = folder.glob("*.whl")
    wanted = {
        f"{name}/{file.relative_to(source / package).as_posix()}"
        for name, package in PACKAGES.items()
        for file in (source / package).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
    with zipfile.ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if ".dist-info/" not in name}
    if held != wanted:
        sys.exit(f"The wheel lacks {sorted(wanted - held)} and has too many: {sorted(held - wanted)}")
    return wheel


def read_sample(wheel: Path, folder: Path) -> None:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    venv.create(folder / "venv", with_pip=True)
    subprocess.run([folder / "venv/bin/pip", "install", "--quiet", wheel], check=True, env=environment)
    (packages,) = folder.glob("venv/lib/*/site-packages")
    (packages / "no_network.py").write_text(NO_NETWORK)
    (packages / "no_network.pth").write_text("import no_network\n")
    shutil.copy(ROOT / "corpus/samples/minuet.pdf", folder)
    command = [folder / "venv/bin/rastrum", "read", "minuet.pdf", "-o", "out"]
    subprocess.run(command, check=True, cwd=folder, env=environment)
    (page,) = json.loads((folder / "out/minuet.report.json").read_bytes())["pages"]
    if page["status"] != "read" or b"<pitch>" not in (folder / "out/minuet.musicxml").read_bytes():
        sys.exit("The installed wheel found no notes in the sample")
    print(f"{wheel.name} installs, and reads the sample.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        read_sample(build(Path(scratch)), Path(scratch))
