"""A page that is misread on purpose, by a grammar that lacks a rule."""

from functools import cache

from rastrum.api import TIME_LIMIT, Result
from rastrum.authoring.snippets import from_abc
from rastrum.grammar import load_grammar
from rastrum.model.bar_text import write_bar
from rastrum.page.task import PageTask, read_page

TUNE = "G ^F (A/B/) c- | c _B A G | c3/2 d/ e f | g4 |]"
RIGHT = [
    "G4 quarter, F#4 quarter, A4 eighth, B4 eighth, C5 quarter tie",
    "C5 quarter, Bb4 quarter, A4 quarter, G4 quarter",
    "C5 quarter dot, D5 eighth, E5 quarter, F5 quarter",
    "G5 whole",
]


@cache
def reading(tune=TUNE, without=(), page=1):
    return read_page(PageTask(from_abc(tune), 1, page, load_grammar("music", without), False, TIME_LIMIT))


def result(*readings, without=()):
    return Result._of("tune", readings or [reading(TUNE, without)], load_grammar("music", without), None)


def bars(own, part=0):
    return [" / ".join(write_bar(measure.events)) for measure in own._joined.score.parts[part].measures]


def opened(own):
    return [(finding.measure, finding.check) for finding in own.findings if finding.status == "open"]
