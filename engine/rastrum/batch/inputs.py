"""From the paths that a user gives to scores and their pages."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from urllib.parse import quote

from rastrum.batch import iiif
from rastrum.batch.fetching import fetch, is_address
from rastrum.model.reading import PageReading
from rastrum.support.errors import UsageError, warn
from rastrum_primitives.pages import MAX_PAGES, PageError, count_pages, looks_like_pages

LONGEST_NAME = 200  # bytes; with a suffix it still fits a file system's 255
LARGEST_IMAGE = 300_000_000  # bytes that are fetched for a page
STATE = ".rastrum-resume"  # the folder in which a run keeps what it has finished
REVIEWED = ".rastrum-review"  # and that in which a review keeps its readings

Input = Path | str  # text is an address


@dataclass(frozen=True)
class Page:
    path: Path  # empty for a page of a IIIF manifest
    number: int  # in its file
    place: int  # in its score
    label: str  # how a message names it
    fault: str | None = None  # why its file cannot be read; it then stands for the whole file
    address: str | None = None  # by which an output points to its picture
    remote: tuple[str, ...] = ()  # where its image is fetched from, to be tried in order

    def source(self) -> Path | bytes:
        causes = []
        for address in self.remote:
            try:
                return fetch(address, LARGEST_IMAGE)
            except PageError as error:
                causes.append(f"{address}: {error}")
        if causes:
            raise PageError("; ".join(causes))
        return self.path


@dataclass
class Book:
    """The pages of one score."""

    name: str
    source: str
    pages: list[Page] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # lines that say why it has no pages
    length: int | None = None  # its pages, wanted or not; None if a file of it cannot be counted

    def locate(self, readings: Sequence[PageReading]) -> None:
        for page, reading in zip(self.pages, readings, strict=True):
            reading.address = page.address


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


def as_input(given: str | os.PathLike[str]) -> Input:
    return given if isinstance(given, str) and is_address(given) else Path(given)


def natural_order(source: Input) -> tuple[list[list[str | int]], str]:
    """A key that puts page2 before page10."""
    path = Path(source)
    parts = (re.split(r"([0-9]+)", part.casefold()) for part in (*path.parent.parts, path.stem))
    return [[int(piece) if index % 2 else piece for index, piece in enumerate(part)] for part in parts], str(path)


def find_books(paths: Sequence[Input], join: bool = False, wanted: Sequence[range] | None = None) -> list[Book]:
    """One book for each file, or one for all. What cannot be read is a book too, with its faults."""
    found = ((file, fault) for path in paths for file, fault in _files(path))
    files = list({os.path.abspath(file): (file, fault) for file, fault in found}.values())
    if join:
        files.sort(key=lambda file: natural_order(file[0]))
        lead = paths[0] if len(paths) == 1 else files[0][0]
        return [_book(_stem(lead), str(lead), files, wanted, paths)]
    names = _distinct([_stem(path) for path, _ in files])
    return [_book(name, str(file[0]), [file], wanted, paths) for name, file in zip(names, files, strict=True)]


def _files(path: Input) -> Iterator[tuple[Input, str | None]]:
    """The file itself, or those below a folder, each with the reason if it is already known to be unreadable."""
    if isinstance(path, str) or not os.path.isdir(path):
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


def _book(
    name: str,
    source: str,
    files: list[tuple[Input, str | None]],
    wanted: Sequence[range] | None,
    named: Sequence[Input],
) -> Book:
    pages: list[Page] = []
    for file, fault in files:
        # A manifest opens connections, so one that merely lies in a folder is not followed.
        is_iiif = not fault and iiif.is_manifest(file) and file in named
        try:
            pages += _canvases(file, len(pages)) if is_iiif else _pages(Path(file), fault, len(pages))
        except PageError as error:
            pages.append(Page(Path(), 1, len(pages) + 1, str(file), str(error)))
    faults = [f"{page.label}: {page.fault}" for page in pages if page.fault]
    if len(faults) == len(pages):
        return Book(name, source, faults=faults)
    chosen = [page for page in pages if wanted is None or any(page.place in span for span in wanted)]
    if not chosen:
        return Book(name, source, faults=[f"{source}: it has none of the pages asked for; its last is {len(pages)}"])
    return Book(name, source, chosen, length=None if faults else len(pages))


def _pages(path: Path, fault: str | None, before: int) -> list[Page]:
    if fault:
        raise PageError(fault)
    length, address = count_pages(path), quote(path.name, errors="replace")
    if length == 1:
        return [Page(path, 1, before + 1, str(path), address=address)]
    return [Page(path, n, before + n, f"{path}: page {n}", address=f"{address}#page={n}") for n in range(1, length + 1)]


def _canvases(manifest: Input, before: int) -> list[Page]:
    return [
        Page(Path(), 1, before + n, f"{manifest}: page {n}", fault, next(iter(addresses), None), addresses)
        for n, (addresses, fault) in enumerate(iiif.canvases(manifest), 1)
    ]


def _stem(path: Input) -> str:
    if isinstance(path, str):
        stem = iiif.name_of(path)
    else:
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
