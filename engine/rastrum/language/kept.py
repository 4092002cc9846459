"""Syntax trees that are kept beside the package, as Python keeps its byte code. Parsing is most of a grammar's load."""

from __future__ import annotations

import hashlib
import marshal
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import lark

from rastrum.support.errors import OutputError
from rastrum.support.files import write_atomically

SYNTAX = Path(__file__).parent / "syntax.lark"
_MOST = 20_000  # trees
_Key = tuple[int, str, str]  # the format, the start symbol and the text
_fresh: set[_Key] = set()


@cache
def _file() -> Path:
    causes = SYNTAX.read_bytes() + Path(__file__).read_bytes() + f"{lark.__version__} {marshal.version}".encode()
    return SYNTAX.parent / "__pycache__" / f"trees.{hashlib.sha256(causes).hexdigest()[:16]}.kept"


@cache
def _trees() -> dict[_Key, bytes]:
    try:
        data = _file().read_bytes()
    except OSError:
        return {}  # they are parsed again
    return dict(marshal.loads(data[32:])) if data[:32] == hashlib.sha256(data[32:]).digest() else {}


def tree_of(format: int, start: str, text: str, parse: Callable[[], Any]) -> Any:
    """A tree that is not kept is made by `parse`."""
    key, trees = (format, start, text), _trees()
    if key in trees:
        return _unpacked(trees[key])
    tree = parse()
    if tree is not None and len(trees) < _MOST:
        trees[key] = marshal.dumps(_plain(tree))
        _fresh.add(key)
    return tree


def forget_fresh() -> None:
    """What was parsed since the last `keep` is not to be written."""
    while _fresh:
        del _trees()[_fresh.pop()]


def keep() -> None:
    if _fresh:
        _fresh.clear()
        data = marshal.dumps(_trees())
        with suppress(OutputError):  # where the package is read-only, each run parses afresh
            write_atomically(_file(), hashlib.sha256(data).digest() + data)


def _plain(part: Any) -> Any:
    if isinstance(part, lark.Tree):
        span = [getattr(part.meta, name, None) for name in ("start_pos", "end_pos")]
        return [str(part.data), [_plain(child) for child in part.children], *span]
    return None if part is None else (part.type, str(part), part.start_pos, part.line, part.column)


@lru_cache(maxsize=2000)  # every dialect imports the same statements
def _unpacked(data: bytes) -> Any:
    return _built(marshal.loads(data))


def _built(plain: Any) -> Any:
    if type(plain) is not list:
        return plain and lark.Token(*plain)
    tree = lark.Tree(plain[0], [_built(child) for child in plain[1]])
    tree.meta.start_pos, tree.meta.end_pos = plain[2:]
    return tree
