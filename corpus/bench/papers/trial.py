"""One generated page: made, read and measured."""

from __future__ import annotations

import io
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np

from corpus.bench.generated import make_print
from corpus.bench.papers import in_score, on_page
from corpus.bench.papers.geometry import Geometry, read_geometry
from corpus.bench.pieces import Piece, load_attempt
from corpus.bench.running import write_outputs
from corpus.bench.scanning import Points, Scanner
from corpus.bench.scoring import Tally, score
from corpus.bench.sharing import shared_primitives
from corpus.bench.variants import dialect
from rastrum.api import TIME_LIMIT
from rastrum.authoring.truths.notation import open_score
from rastrum.export.musicxml import compress
from rastrum.grammar import Grammar
from rastrum.page.evidence.gathering import PageEvidence
from rastrum.page.evidence.masks import ovals_of
from rastrum.page.task import PageTask, read_page
from rastrum.support.errors import InputError
from rastrum.support.files import write_atomically
from rastrum_primitives import scan as scanning
from rastrum_primitives.pages import load_page
from rastrum_primitives.perspective import project


@dataclass(frozen=True)
class Trial(Piece):
    staves: int = 1
    font: str = "Leipzig"
    by_hand: bool = False


def run_trial(trial: Trial, grammar: Grammar) -> Tally:
    """Its page, truth and output stay in its folder. A page of one staff has a single voice."""
    bars_in_all = 36 if trial.by_hand else 66  # a copyist needs more room
    page = make_print(trial.name, trial.staves, trial.font, trial.staves == 1, bars_in_all)
    geometry, pdf = read_geometry(page.svg, page.font), io.BytesIO()
    if trial.by_hand:
        from corpus.bench.papers.by_hand import copy_out

        image = page.scanner.scan(copy_out(geometry.sheet, page.scanner, trial.name))
    else:
        image = page.scan()
    image.save(pdf, "PDF", resolution=300, creationDate=None, modDate=None)
    write_atomically(trial.pages, pdf.getvalue())
    write_atomically(trial.truth, compress(page.musicxml.encode()))
    trial.output(trial.folder).unlink(missing_ok=True)
    tally = Tally()
    with shared_primitives():
        reading = read_page(PageTask(trial.pages, 1, 1, grammar, False, TIME_LIMIT))
        grey = load_page(trial.pages, 1)
        # Looked up here, in its module, to find the shared one.
        scan = scanning.prepare(grey, grammar.settings["unit"], 0)
        if scan is None or reading.status == "failed":
            raise InputError(f"{trial.pages}: {reading.troubles[0]['message'] if reading.troubles else 'no ruling'}")
        place = _placer(page.scanner, scan, grey.shape[1])
        if not trial.by_hand:
            _count_primitives(tally, geometry, place, scan, grammar)
    systems = reading.tree["systems"] if reading.tree else []
    on_page.count_layout(tally, geometry, place, systems)
    on_page.count_constructs(tally, geometry, place, systems)
    write_outputs(trial, [reading], grammar, trial.folder)
    _count_output(tally, trial)
    return tally


def _placer(scanner: Scanner, scan: scanning.Scan, loaded_width: int) -> on_page.Place:
    to_units = np.linalg.inv(scan.leaves[0][1] if scan.leaves else np.vstack([scan.to_input, [0, 0, 1]]))

    def place(points: Points) -> Points:
        return project(to_units, scanner.place(points) * loaded_width / scanner.size[0])

    return place


def _count_primitives(
    tally: Tally, geometry: Geometry, place: on_page.Place, scan: scanning.Scan, grammar: Grammar
) -> None:
    bare = dialect(grammar, "network")
    seen, in_ink = PageEvidence(scan, grammar), PageEvidence(scan, bare)
    for layer in ("staff", "beam", "curve"):
        lines = [place(line) for line in geometry.lines(layer)]
        on_page.count_lines(tally, layer, layer, lines, seen.segments())
        on_page.count_lines(tally, f"{layer} in ink", layer, lines, in_ink.segments())
    on_page.count_ovals(tally, geometry, place, ovals_of(bare, scan, in_ink.ink, ()))


def _count_output(tally: Tally, trial: Trial) -> None:
    attempt = load_attempt(trial, trial.folder)
    figures = score(attempt.pairing, []).figures
    tally.count("notes", figures.hits["notes"], figures.totals["notes"])
    tally.count("slur ends", figures.hits["slur"], figures.totals["slur"])
    in_score.count_heads(tally, attempt.pairing)
    if trial.staves == 1:
        output = Element("score-partwise") if attempt.fault else open_score(trial.output(trial.folder))
        in_score.count_symbols(tally, open_score(trial.truth), output)
        in_score.count_quavers(tally, attempt.pairing)
