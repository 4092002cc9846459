"""The pages of a IIIF manifest, of version 2 or 3."""

from __future__ import annotations

import json
import os
import re
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

from rastrum.batch.fetching import fetch, is_address
from rastrum_primitives.pages import MAX_PAGES, PageError

LARGEST = 50_000_000  # bytes
_NAMELESS = re.compile(r"(manifests?|index|iiif|presentation|v?[23])?", re.IGNORECASE)
_UNFIT = re.compile(r'[\x00-\x1f<>:"/\\|?*]|\A\.|[. ]\Z')  # in a file's name, on one system or another


class Canvas(NamedTuple):
    addresses: tuple[str, ...]  # of its image, to be tried in order
    fault: str | None = None


def is_manifest(source: Path | str) -> bool:
    """An address, or a file that begins as JSON does."""
    if isinstance(source, str):
        return True
    try:
        with open(source if os.path.isfile(source) else os.devnull, "rb") as file:
            return file.read(256).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    except OSError:
        return False  # it is opened again as an image, and the cause is told then


def name_of(address: str) -> str:
    """The last step of its path that says something."""
    path = re.split("[?#]", address)[0].split("/")[3:]
    steps = (unquote(step).removesuffix(".json") for step in reversed(path))
    return _UNFIT.sub("_", next((step for step in steps if not _NAMELESS.fullmatch(step)), "score"))


def canvases(source: Path | str) -> list[Canvas]:
    manifest = _load(source)
    kind = str(manifest.get("type") or manifest.get("@type")).removeprefix("sc:")
    if kind == "Collection":
        raise PageError("it is a IIIF collection; give the addresses of its manifests")
    if kind != "Manifest":
        raise PageError("it is not a IIIF manifest of version 2 or 3")
    found = _objects(manifest, "items") or [
        c for own in _objects(manifest, "sequences")[:1] for c in _objects(own, "canvases")
    ]
    if not 0 < len(found) <= MAX_PAGES:
        raise PageError(f"the manifest has {len(found):,} canvases, and must have from 1 to {MAX_PAGES:,}")
    return [_canvas(canvas) for canvas in found]


def _load(source: Path | str) -> dict[str, Any]:
    try:
        if isinstance(source, Path) and source.stat().st_size > LARGEST:
            raise PageError(f"it is larger than {LARGEST:,} bytes, which is the limit")
        manifest = json.loads(fetch(source, LARGEST) if isinstance(source, str) else source.read_bytes())
    except OSError as error:
        raise PageError(f"it cannot be opened ({error.strerror})") from error
    except (ValueError, RecursionError) as error:
        raise PageError(f"it is not a IIIF manifest, as it is not JSON ({error})") from error
    return manifest if isinstance(manifest, dict) else {}


def _objects(parent: dict[str, Any], *keys: str) -> list[dict[str, Any]]:
    """Most properties may hold one object or a list."""
    values = (parent.get(key) for key in keys)
    return [own for value in values for own in (value if isinstance(value, list) else [value]) if isinstance(own, dict)]


def _canvas(canvas: dict[str, Any]) -> Canvas:
    notes = _objects(canvas, "images") + [
        note for page in _objects(canvas, "items") for note in _objects(page, "items")
    ]
    bodies = [body for note in notes for body in _objects(note, "resource", "body")]
    for image in (own for body in bodies for own in _objects(body, "default", "items", "item", "source") or [body]):
        # The image itself is often a small copy, and a service may refuse the full size.
        addresses = [*map(_whole_image, _objects(image, "service")), _identifier(image)]
        if usable := tuple(dict.fromkeys(filter(is_address, addresses))):
            return Canvas(usable[:3])
    return Canvas((), "its canvas has no image with an http or https address")


def _identifier(thing: dict[str, Any]) -> str:
    return str(thing.get("id") or thing.get("@id") or "")


def _whole_image(service: dict[str, Any]) -> str:
    about = str([service.get(key) for key in ("type", "@type", "@context", "profile")])
    if "ImageService" not in about and "/image" not in about:
        return ""
    size = "max" if "ImageService3" in about or "/image/3" in about else "full"
    quality = "native" if re.search("ImageService1|/image/1|image-api/1", about) else "default"
    return f"{_identifier(service).removesuffix('/info.json').rstrip('/')}/full/{size}/0/{quality}.jpg"
