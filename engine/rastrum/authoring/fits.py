"""What the shape witness made of a scene's ink, in words."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rastrum.authoring.scenes import Scene
from rastrum.page.evidence.contest import Opinion
from rastrum.page.evidence.prototypes import UNKNOWN
from rastrum.page.evidence.shapes import SURE, ShapeWitness
from rastrum.parser.elements import Element

_SHOWN = 3  # signs for one piece, besides the best new one
_WORTH_TELLING = 0.5  # a fit; a piece that no new sign fits so well is told of only with --all


def fits(scene: Scene, everything: bool) -> Iterator[str]:
    yield from ("", "Shapes, with the prototype of each sign that fits best, from 0 to 1:")
    witness = scene.evidence.witness
    if witness is None:
        yield "  none were compared: no sign has a 'glyph' or 'examples', or the setting 'shape: use' is false"
        return
    compared = {o.likeness.bounds: o for o in witness.opinions if scene.holds(Element(o.likeness.bounds))}
    opinions = sorted([*compared.values(), *witness.passed_over(scene.bounds)], key=lambda o: o.likeness.bounds)
    told = [opinion for opinion in opinions if everything or _matters(opinion)]
    for opinion in told:
        yield from _piece(scene, witness, opinion)
    if len(told) < len(opinions):
        yield f"  {len(opinions) - len(told)} pieces are like no sign that the network lacks; see --all"
    elif not told:
        yield "  nothing"


def _matters(opinion: Opinion) -> bool:
    own = opinion.likeness.fits
    return own.max() < opinion.needed_fit or opinion.sign is not None and own[opinion.sign] > _WORTH_TELLING


def _piece(scene: Scene, witness: ShapeWitness, opinion: Opinion) -> Iterator[str]:
    likeness, prototypes, ink = opinion.likeness, witness.prototypes, Element(opinion.likeness.bounds)
    box = ",".join(map(str, scene.reading.box(*likeness.bounds)))
    yield f"  ink of {ink.width:.1f} by {ink.height:.1f} at x {ink.x:.1f}, y {ink.y:.1f} (box {box})"
    for rank, sign in enumerate(np.argsort(-likeness.fits).tolist()):
        if likeness.fits[sign] and (rank < _SHOWN or sign == opinion.sign):
            source = prototypes.sources[likeness.nearest[sign]]
            yield f"        {likeness.fits[sign]:.2f} {prototypes.names[sign]} ({source})"
    yield f"        {_verdict(opinion, prototypes.names)}"


def _verdict(opinion: Opinion, names: list[str]) -> str:
    if opinion.sign is None:
        return "no sign that the network lacks has this size, so its own reading stands"
    name, fit = names[opinion.sign], opinion.likeness.fits[opinion.sign]
    if opinion.rival is not None and (lead := fit - opinion.likeness.fits[opinion.rival]) < opinion.needed_lead:
        return (
            f"{name} lost: it must fit {opinion.needed_lead:.2f} better than {names[opinion.rival]}, which the network "
            f"knows, and its lead is {lead:.2f}"
        )
    if fit < opinion.needed_fit:
        advice = "" if name == UNKNOWN else "; learn it from this box, or lower its 'wins'"
        return f"{name} lost: it needs a fit of {opinion.needed_fit:.2f}{advice}"
    if opinion.part_of:
        return f"{name} lost: the ink lies within a larger sign, {opinion.part_of}, that the network is sure of"
    if not opinion.compared:
        return f"{name} was not tried, as the ink is too large or too small for it; learn it from this box"
    if opinion.belief <= SURE:
        return f"{name} lost: its fit and its lead are each only just enough"
    return f"{name} won"
