"""A folder of NAME.pdf and NAME.truth.mxl, and what was written for each piece."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from corpus.bench.errata import load_errata, paired_without
from rastrum.authoring.truths.notation import Measure, read_measures
from rastrum.authoring.truths.pairing import Pairing
from rastrum.support.errors import InputError, UsageError

TRUTH = ".truth.mxl"


@dataclass(frozen=True)
class Piece:
    folder: Path
    name: str
    held_out: bool = False

    @property
    def pages(self) -> Path:
        return self.folder / f"{self.name}.pdf"

    @property
    def truth(self) -> Path:
        return self.folder / f"{self.name}{TRUTH}"

    def output(self, out: Path) -> Path:
        return out / f"{self.name}.musicxml"

    def report(self, out: Path) -> Path:
        return out / f"{self.name}.report.json"

    def doubts(self, out: Path) -> Path:
        return out / f"{self.name}.doubts.json"

    def review(self, out: Path) -> Path:
        return out / f"{self.name}.review.json"

    def cost(self, out: Path) -> Path:
        return out / f"{self.name}.cost.json"


@dataclass
class Attempt:
    """An output beside its truth. One that is missing or faulty is empty, and `fault` says why."""

    pairing: Pairing
    findings: list[dict[str, Any]]
    pages: list[dict[str, Any]]
    fault: str | None = None
    doubts: list[list[Any]] = field(default_factory=list)  # of every bar: part, staff, measure and doubt


def find_pieces(folder: Path, only: str = "") -> list[Piece]:
    """Every third name of the whole folder, from the second on, is held out: `only` does not change which."""
    if not folder.is_dir():
        raise UsageError(f"{folder}: there is no such folder")
    names = sorted(path.name.removesuffix(TRUTH) for path in folder.glob(f"*{TRUTH}"))
    pieces = [Piece(folder, name, index % 3 == 1) for index, name in enumerate(names) if only in name]
    if not pieces:
        raise UsageError(f"{folder}: it holds no NAME{TRUTH}" + (f" with {only!r} in its name" if names else ""))
    return pieces


def load_attempt(piece: Piece, out: Path) -> Attempt:
    truth, errata = read_measures(piece.truth), load_errata(piece.folder, piece.name)
    output: list[Measure] = []
    try:
        if not piece.output(out).exists():
            raise InputError(f"{piece.output(out)}: there is no such output, so all its notes count as missed")
        output = read_measures(piece.output(out))
        report = load_record(piece.report(out), "findings", "pages") or {"findings": [], "pages": []}
        doubts = load_record(piece.doubts(out), "bars") or {"bars": []}
    except InputError as error:
        return Attempt(paired_without(errata, truth, output), [], [], str(error))
    return Attempt(paired_without(errata, truth, output), report["findings"], report["pages"], doubts=doubts["bars"])


def load_record(path: Path, *keys: str) -> dict[str, Any] | None:
    """A JSON file of format 1, or None if there is none."""
    if not path.exists():
        return None
    try:
        record = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: it cannot be read as JSON: {error}") from error
    if not isinstance(record, dict) or record.get("format") != 1 or not record.keys() >= set(keys):
        raise InputError(f"{path}: it must have the format 1, and hold {', '.join(keys)}")
    return record
