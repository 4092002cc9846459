"""Finished pages and scores, kept in the output folder until the whole run has succeeded."""

from __future__ import annotations

import hashlib
import io
import json
import shutil
import zipfile
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from msgspec import msgpack

from rastrum.batch.inputs import STATE
from rastrum.batch.outcome import Outcome
from rastrum.model.reading import PageReading
from rastrum.page.task import WarpedReading
from rastrum.support.files import write_atomically, writing
from rastrum.support.version import fingerprint

FORMAT = 1


def key_of(*causes: object) -> str:
    """A name for a result, made from all that it depends on."""
    return hashlib.sha256(repr((FORMAT, fingerprint(), causes)).encode(errors="replace")).hexdigest()[:32]


def pack_reading(reading: PageReading) -> bytes:
    """A zip file of data alone. It is a tenth of the objects' size, which counts in a long score."""
    fields = {name: value for name, value in vars(reading).items() if name != "picture"}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        try:
            name, data = "reading.msgpack", msgpack.encode(fields)  # quicker than JSON
        except (OverflowError, TypeError, UnicodeEncodeError):  # such as a huge number, or a file name in a message
            name, data = "reading.json", json.dumps(fields).encode()
        archive.writestr(name, data, zipfile.ZIP_DEFLATED, 1)
        archive.writestr("picture", reading.picture)
    return packed.getvalue()


def unpack_reading(packed: bytes) -> PageReading:
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        name = archive.namelist()[0]
        fields = json.loads(archive.read(name)) if name.endswith(".json") else msgpack.decode(archive.read(name))
        return (WarpedReading if "leaves" in fields else PageReading)(**fields, picture=archive.read("picture"))


class Store:
    """The state of one score. Whatever is missing or damaged in it is simply done again."""

    def __init__(self, out: Path, name: str, state: str = STATE) -> None:
        self._out = out
        self.folder = out / state / f"{name}.score"

    def page(self, key: str) -> bytes | None:
        try:
            packed = (self.folder / f"{key}.page").read_bytes()
        except OSError:
            return None
        return packed[32:] if packed[:32] == hashlib.sha256(packed[32:]).digest() else None

    def keep_page(self, key: str, packed: bytes) -> None:
        write_atomically(self.folder / f"{key}.page", hashlib.sha256(packed).digest() + packed)

    def outcome(self, key: str) -> Outcome | None:
        """The score's outcome, if it was finished from the same causes and its files are still there."""
        try:
            kept = json.loads((self.folder / "done.json").read_bytes())
            outcome = Outcome(**kept["outcome"]) if kept["key"] == key else None
        except (OSError, ValueError, KeyError, TypeError):
            return None
        return outcome if outcome and all((self._out / name).is_file() for name in outcome.files) else None

    def forget_outcome(self) -> None:
        with writing(self.folder):
            (self.folder / "done.json").unlink(missing_ok=True)

    def keep_outcome(self, key: str, outcome: Outcome) -> None:
        kept = {"format": FORMAT, "key": key, "outcome": asdict(outcome)}
        write_atomically(self.folder / "done.json", json.dumps(kept).encode())
        self.keep_only(())

    def keep_only(self, keys: Collection[str]) -> None:
        with writing(self.folder):
            for page in (page for page in self.folder.glob("*.page") if page.stem not in keys):
                page.unlink(missing_ok=True)


def clear(out: Path, names: Iterable[str]) -> None:
    """Remove these scores' state, and leave that of another run into the same folder."""
    for name in names:
        folder = Store(out, name).folder
        with writing(folder), suppress(FileNotFoundError):
            shutil.rmtree(folder)
    with suppress(OSError):  # not there, or not empty
        (out / STATE).rmdir()
