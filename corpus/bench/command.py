"""What the benchmark's two commands share."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable

from rastrum.support.errors import RastrumError


def positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def run(command: Callable[[argparse.Namespace], int], options: argparse.Namespace) -> int:
    """The exit status: 1 if a piece could not be read and the rest was measured, 2 if nothing could be."""
    try:
        return command(options)
    except RastrumError as error:
        print(error, file=sys.stderr)
    except ModuleNotFoundError as error:
        print(f"the module {error.name} is missing: pip install 'rastrum[bench]'", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 2
