"""The second look: a further round of tasks, each of which reads a page's unsure places in another view.

The grammar says which places these are, how long each is looked at, and how one is read.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from rastrum.grammar.compiled import SECOND_LOOK
from rastrum.page.evidence.gathering import PageEvidence
from rastrum.page.evidence.glimpse import Glimpse, View
from rastrum.parser.elements import Bounds
from rastrum.parser.page import Parser
from rastrum.parser.patterns import Matchers
from rastrum.parser.search import Limits, Trouble

PLACES, GOES_ON = "unsure_places", "looks_again"
_MARGIN = 1.0  # units that the network is shown around a place


@dataclass(frozen=True)
class LookTask:
    first: PageEvidence  # the page, and what the first look learnt of its signs
    page: Any  # its parse
    places: Sequence[Any]  # each has its sides, and a `zoom`
    view: View
    matchers: Matchers
    limits: Limits


def look(task: LookTask) -> tuple[dict[Any, Any], list[Trouble]]:
    """What the grammar reads at each place."""
    looks: dict[Any, Any] = {}
    troubles: list[Trouble] = []
    for bounds, places in _crops(task.places):
        glimpse = Glimpse(task.first, bounds, task.view._replace(scale=task.view.scale * places[0].zoom))
        parser = Parser(task.matchers, glimpse, task.first.grammar.signs, task.limits)
        looks |= {place: parser.match(SECOND_LOOK, task.page, place) for place in places}
        troubles += parser.troubles
    return {place: found for place, found in looks.items() if found is not None}, troubles


def look_again(first: PageEvidence, page: Any, matchers: Matchers, limits: Limits) -> tuple[list[Any], list[Trouble]]:
    """All further looks at a page. The places come most unsure first, and are taken while the budget lasts."""
    program, settings = matchers.program, first.settings["second_look"]
    if not first.eye or SECOND_LOOK not in program.rules or not {PLACES, GOES_ON} <= program.functions.keys():
        return [], []
    places, troubles = program.functions[PLACES](page), []
    looks: dict[Any, list[Any]] = defaultdict(list)
    for scale, shift, share in settings["views"]:
        wanted = sorted(places, key=lambda place: -program.functions[GOES_ON](place, looks[place]))
        wanted = [place for place in wanted if program.functions[GOES_ON](place, looks[place]) > 0]
        chosen = list(_within(wanted, share * first.width * first.height))
        found, own = look(LookTask(first, page, chosen, View(scale, shift), matchers, limits))
        troubles += own
        for place, reading in found.items():
            looks[place].append(reading)
    return [reading for place in places for reading in looks[place]], troubles


def _within(places: Sequence[Any], area: float) -> Iterator[Any]:
    for place in places:
        if area <= 0:
            return
        area -= _area(_bounds(place)) * place.zoom**2
        yield place


def _bounds(place: Any) -> Bounds:
    return place.left - _MARGIN, place.top - _MARGIN, place.right + _MARGIN, place.bottom + _MARGIN


def _area(bounds: Bounds) -> float:
    return (bounds[2] - bounds[0]) * (bounds[3] - bounds[1])


def _crops(places: Sequence[Any]) -> list[tuple[Bounds, list[Any]]]:
    """Neighbours share a picture where that is smaller than one for each."""
    crops: list[tuple[Bounds, list[Any]]] = []
    for place in places:
        bounds, own, index = _bounds(place), [place], 0
        while index < len(crops):
            other, others = crops[index]
            both = (*map(min, bounds[:2], other[:2]), *map(max, bounds[2:], other[2:]))
            if others[0].zoom == place.zoom and _area(both) < _area(bounds) + _area(other):  # type: ignore[arg-type]
                del crops[index]
                bounds, own, index = both, others + own, 0  # type: ignore[assignment]
            else:
                index += 1
        crops.append((bounds, own))
    return crops
