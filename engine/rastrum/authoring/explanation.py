"""A scene's trace in words."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Iterator

from rastrum.authoring.fits import fits
from rastrum.authoring.scenes import FATES, Scene
from rastrum.parser.elements import Component, Element, Segment, Symbol, Text

_MOST = 6  # failures for one element, unless all are asked for


def explain(scene: Scene, everything: bool) -> Iterator[str]:
    yield from scene.heading
    trace = scene.trace
    yield from (f"  failed: {trouble['message']}" for trouble in scene.reading.troubles)
    tries, successes = Counter[str](), Counter[str]()
    for (rule, zone), count in trace.tries.items():
        if scene.holds(zone):
            tries[rule] += count
            successes[rule] += trace.successes[rule, zone]
    yield ""
    yield "Rules tried in zones that reach this place, as matched/tried:"
    tally = ", ".join(f"{rule}\0{successes[rule]}/{count}" for rule, count in tries.items())
    yield from (f"  {line}".replace("\0", " ") for line in textwrap.wrap(tally, 110))
    numbered = list(enumerate(scene.elements, 1))
    for fate in FATES:
        yield from ("", f"{fate.capitalize()}:")
        chosen = [(number, element) for number, element in numbered if scene.fate(element) == fate]
        for number, element in chosen:
            takers = ", ".join(dict.fromkeys(trace.takers.get(element.id) or list(trace.finders.get(element.id, {}))))
            by = f"; {'taken' if element.claims else 'found'} by {takers}" if takers else ""
            yield f"{number:4}  {_described(scene, element)}{by}"
            yield from (f"        {line}" for line in _reasons(scene, element, everything))
        if not chosen:
            yield "  nothing"
    yield from fits(scene, everything)


def _described(scene: Scene, element: Element) -> str:
    if isinstance(element, Symbol):
        what = " or ".join(f"{name} {belief:.2f}" for name, belief in element.hypotheses[:3] if belief >= 0.01)
    elif isinstance(element, Segment):
        what = f"segment({element.stroke}), length {element.length:.1f}, thickness {element.thickness:.2f},"
    elif isinstance(element, Text):
        what = f'text "{element.text}"' if element.text else "text"
    else:
        what = f"component, area {element.area:.2f}," if isinstance(element, Component) else "element"
    box = ",".join(map(str, scene.reading.box(element.left, element.top, element.right, element.bottom)))
    return f"{what} at x {element.x:.1f}, y {element.y:.1f} (box {box})"


def _reasons(scene: Scene, element: Element, everything: bool) -> Iterator[str]:
    fate = FATES.index(scene.fate(element))
    failures = [failure for failure in scene.trace.failures.get(element.id, ()) if scene.rule in (None, failure.rule)]
    if not everything:
        told = [failure for failure in failures if scene.rule or fate == 2 or (fate == 1 and not failure.absent)]
        first_at_each_place = {failure.place: failure for failure in reversed(told)}
        failures = sorted(first_at_each_place.values(), key=lambda failure: (failure.absent, failure.place))
    for failure in failures if everything else failures[:_MOST]:
        yield f"{failure.place.file}:{failure.place.line} {failure.rule}: {failure.reason}"
    if len(failures) > _MOST and not everything:
        yield f"and {len(failures) - _MOST} more; see --all"
    if fate == 2 and not failures and not scene.rule:
        found = element.id in scene.trace.finders
        yield "its match lost to a better one" if found else "no rule looked for such a thing here"
