"""From the paths that a user gives to scores and their pages."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from rastrum.support.errors import UsageError, warn
from rastrum_primitives.pages import MAX_PAGES, PageError, count_pages, looks_like_pages

LONGEST_NAME = 200  # bytes; with a suffix it still fits a file system's 255
STATE = ".rastrum-resume"  # the folder in which a run keeps what it has finished
REVIEWED = ".rastrum-review"  # and that in which a review keeps its readings


@dataclass(frozen=True)
class Page:
    path: Path
    number: int  # in its file
    place: int  # in its score
    label: str  # how a message names it
    fault: str | None = None  # why its file cannot be read; it then stands for the whole file


@dataclass
class Book:
    """The pages of one score."""

    name: str
    source: str
    pages: list[Page] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # lines that say why it has no pages
    length: int | None = None  # its pages, wanted or not; None if a file of it cannot be counted


def parse_pages(text: str) -> list[range]:
    """`1-4,7` and `12-` as ranges."""
    ranges = []
    for item in text.split(","):
        match = re.fullmatch(r"([0-9]{1,9})(?:(-)([0-9]{1,9})?)?", item.replace(" ", ""))
        first = int(match[1]) if match else 0
        last = int(match[3] or max(first, MAX_PAGES**2)) if match and match[2] else first
        if not 1 <= first <= last:
            raise UsageError(f"{item.strip()!r} is not a page or a range of pages; write them as in 1-4,7,12-")
        ranges.append(range(first, last + 1))
    return ranges


def natural_order(path: Path) -> tuple[list[list[str | int]], str]:
    """A key that puts page2 before page10."""
    parts = (re.split(r"([0-9]+)", part.casefold()) for part in (*path.parent.parts, path.stem))
    return [[int(piece) if index % 2 else piece for index, piece in enumerate(part)] for part in parts], str(path)


def find_books(paths: Sequence[Path], join: bool = False, wanted: Sequence[range] | None = None) -> list[Book]:
    """One book for each file, or one for all. What cannot be read is a book too, with its faults."""
    files = list({os.path.abspath(file): (file, fault) for path in paths for file, fault in _files(path)}.values())
    if join:
        files.sort(key=lambda file: natural_order(file[0]))
        lead = paths[0] if len(paths) == 1 else files[0][0]
        return [_book(_stem(lead), str(lead), files, wanted)]
    names = _distinct([_stem(path) for path, _ in files])
    return [_book(name, str(file[0]), [file], wanted) for name, file in zip(names, files, strict=True)]


def _files(path: Path) -> Iterator[tuple[Path, str | None]]:
    """The file itself, or those below a folder, each with the reason if it is already known to be unreadable."""
    if not os.path.isdir(path):
        yield path, None
        return
    closed: list[OSError] = []
    found = sorted(_walk(path, closed), key=natural_order)
    yield from ((file, None) for file in found)
    yield from ((Path(error.filename), f"the folder cannot be opened ({error.strerror})") for error in closed)
    if not found and not closed:
        yield path, "the folder holds no PDF and no image"


def _walk(top: Path, closed: list[OSError]) -> Iterator[Path]:
    """The files to read. Each of the others gets a warning."""
    for folder, folders, names in os.walk(top, onerror=closed.append):
        folders[:] = [name for name in sorted(folders) if name not in (STATE, REVIEWED)]
        folders[:] = [name for name in folders if _is_taken(Path(folder, name))]
        yield from filter(_is_taken, (Path(folder, name) for name in sorted(names)))


def _is_taken(path: Path) -> bool:
    if path.name.startswith("."):
        reason = "its name marks it as hidden"
    elif os.path.isdir(path):
        reason = "it is a link to a folder; name it as an input to read it" if os.path.islink(path) else ""
    else:
        reason = "" if looks_like_pages(path) else "it is neither a PDF nor an image of a known kind"
    if reason:
        warn(f"{path}: passed over, as {reason}")
    return not reason


def _book(name: str, source: str, files: list[tuple[Path, str | None]], wanted: Sequence[range] | None) -> Book:
    pages = _pages(files)
    faults = [f"{page.label}: {page.fault}" for page in pages if page.fault]
    if len(faults) == len(pages):
        return Book(name, source, faults=faults)
    chosen = [page for page in pages if wanted is None or any(page.place in span for span in wanted)]
    if not chosen:
        return Book(name, source, faults=[f"{source}: it has none of the pages asked for; its last is {len(pages)}"])
    return Book(name, source, chosen, length=None if faults else len(pages))


def _pages(files: list[tuple[Path, str | None]]) -> list[Page]:
    pages: list[Page] = []
    for path, fault in files:
        try:
            length = 1 if fault else count_pages(path)
        except PageError as error:
            length, fault = 1, str(error)
        for number in range(1, length + 1):
            label = f"{path}: page {number}" if length > 1 else str(path)
            pages.append(Page(path, number, len(pages) + 1, label, fault))
    return pages


def _stem(path: Path) -> str:
    stem = Path(os.path.abspath(path)).name if os.path.isdir(path) else path.stem
    return stem.encode(errors="replace")[:LONGEST_NAME].decode(errors="ignore") or "score"


def folded(name: str) -> str:
    """Case and accents are compared as the least exact file system does."""
    return unicodedata.normalize("NFC", name).casefold()


def _distinct(stems: list[str]) -> list[str]:
    """The second `a` becomes `a-2`."""
    reserved = set(map(folded, stems))
    numbers: dict[str, Iterator[int]] = {}
    names = []
    for stem in stems:
        if folded(stem) in numbers:
            name = next(f"{stem}-{n}" for n in numbers[folded(stem)] if folded(f"{stem}-{n}") not in reserved)
            reserved.add(folded(name))
        else:
            name, numbers[folded(stem)] = stem, count(2)
        names.append(name)
    return names
