"""The one door to the network, for the addresses of a IIIF manifest that the user gave."""

from __future__ import annotations

import re
import time
from typing import TYPE_CHECKING

from rastrum.support.version import __version__
from rastrum_primitives.pages import PageError

if TYPE_CHECKING:
    import requests

TRIES = 4
PAUSE, LONGEST_PAUSE = 1.0, 60.0  # seconds before the second try, doubled for each later one
SILENCE, LONGEST = 30.0, 300.0  # seconds without a byte, and for one whole answer
_PASSING = (408, 429, 500, 502, 503, 504)


class _PassingError(PageError):
    def __init__(self, cause: str, pause: float = 0) -> None:
        super().__init__(cause)
        self.pause = pause


def is_address(text: str) -> bool:
    return bool(re.match("https?://", text, re.IGNORECASE))


def fetch(address: str, largest: int) -> bytes:
    """A failure that may pass is tried again, as is an answer that breaks off."""
    for tried in range(1, TRIES):
        try:
            return _fetch_once(address, largest)
        except _PassingError as error:
            time.sleep(min(max(PAUSE * 2 ** (tried - 1), error.pause), LONGEST_PAUSE))
    try:
        return _fetch_once(address, largest)
    except _PassingError as error:
        raise PageError(f"{error}, in {TRIES} tries") from error


def _fetch_once(address: str, largest: int) -> bytes:
    import requests
    from urllib3.exceptions import HTTPError, ReadTimeoutError

    headers = {"User-Agent": f"Rastrum/{__version__}"}
    try:
        with requests.get(address, headers=headers, timeout=SILENCE, stream=True) as response:
            return _body(response, largest)
    except requests.exceptions.SSLError as error:
        raise PageError("the server's certificate is not trusted") from error
    except requests.TooManyRedirects as error:
        raise PageError("the server redirects without end") from error
    except ValueError as error:
        raise PageError("the address, or one that it leads to, is not a valid http or https address") from error
    except (requests.Timeout, ReadTimeoutError) as error:
        raise _PassingError(f"the server was silent for {SILENCE:g} seconds") from error
    except (requests.RequestException, HTTPError) as error:
        raise _PassingError("the connection could not be made, or broke off") from error


def _body(response: requests.Response, largest: int) -> bytes:
    if response.status_code != 200:
        cause, pause = f"the server answers {response.status_code}", response.headers.get("Retry-After", "")
        if response.status_code in _PASSING:
            raise _PassingError(cause, float(pause) if pause.isascii() and pause.isdigit() else 0)
        raise PageError(cause)
    data, deadline = bytearray(), time.monotonic() + LONGEST
    while piece := response.raw.read1(1 << 16, decode_content=True):
        data += piece
        if len(data) > largest:
            raise PageError(f"it is larger than {largest:,} bytes, which is the limit")
        if time.monotonic() > deadline:
            raise PageError(f"it did not arrive within {LONGEST:g} seconds")
    return bytes(data)
