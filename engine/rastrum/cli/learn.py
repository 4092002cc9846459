"""`rastrum grammar learn`."""

import math
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from rastrum.cli.terminal import errors_as_statuses, say
from rastrum.support.errors import UsageError


def learn(
    folder: Annotated[Path, Argument(metavar="DIR", readable=False, help="Your grammar's folder.")],
    symbol: Annotated[str, Argument(metavar="SYMBOL", help="The sign's name in the vocabulary, new or not.")],
    input: Annotated[Path, Argument(metavar="INPUT", readable=False, help="A PDF or an image.")],
    box: Annotated[str, Option(metavar="X,Y,W,H", help="Around the sign, in the page's pixels, as in a finding.")],
    page: Annotated[int, Option(metavar="N", help="The page that shows the sign.")] = 1,
    kind: Annotated[str | None, Option(metavar="NAME", help="A new sign's kind.  [default: its name]")] = None,
) -> None:
    """Cut an example of a sign from a page, take out the staff lines, and add it to the vocabulary."""
    with errors_as_statuses():
        corners = _box(box)
        from rastrum.authoring import learning

        picture, vocabulary = learning.learn(folder, symbol, input, page, corners, kind)
        say([f"{picture}: an example of '{symbol}', entered in {vocabulary}"], sys.stdout)
        if wanted := learning.still_wanted(folder, symbol):
            say(["Before it can be read:", *wanted], sys.stdout)


def _box(text: str) -> tuple[float, float, float, float]:
    wrong = UsageError(f"--box {text}: write four numbers, x,y,width,height, such as 410,220,30,64")
    try:
        x, y, width, height = map(float, text.split(","))
    except ValueError as error:
        raise wrong from error
    if not math.isfinite(x + y + width + height):
        raise wrong
    return x, y, width, height
