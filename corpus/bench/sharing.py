"""Lets several readings of one page share the work that no grammar rule affects."""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from copy import deepcopy
from typing import Any
from unittest.mock import patch

import numpy as np

from rastrum_primitives import scan
from rastrum_primitives.network import Network
from rastrum_primitives.text import TextReader


@contextmanager
def shared_primitives() -> Iterator[None]:
    """Within it a page is prepared, seen by the network and its words read once.

    The primitives are wrapped, and not the page task copied, so that every variant runs the reader's own code.
    """
    with ExitStack() as stack:
        for owner, name in ((scan, "prepare"), (Network, "look"), (TextReader, "read_words")):
            stack.enter_context(patch.object(owner, name, _remembering(getattr(owner, name))))
        yield


def _remembering(function: Callable[..., Any]) -> Callable[..., Any]:
    answers: dict[tuple[object, ...], Any] = {}

    def remembered(*arguments: Any, **named: Any) -> Any:
        key = (*map(_fingerprint, (*arguments, *named.values())), *named)
        if key not in answers:
            answers[key] = function(*arguments, **named)
        return deepcopy(answers[key])  # a caller may write on it

    return remembered


def _fingerprint(value: object) -> object:
    if isinstance(value, np.ndarray):
        return value.shape, hashlib.sha1(value.tobytes(), usedforsecurity=False).digest()
    return value if isinstance(value, Network | TextReader) else pickle.dumps(value)
