"""Labels for real scans, from the network's sightings and a true score."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from corpus.training.annotate import proofs_of, tiles_of
from corpus.training.batches import CROP, cropped
from corpus.training.labels import CLASSES, TRAITS
from corpus.training.proofs import Proof
from corpus.training.readings import bars_of, read_pages
from corpus.training.truths import Bar, Printed, pair_measures, read_truth
from rastrum.grammar import load_grammar
from rastrum.parser.elements import Symbol

BOUNDS = (0, 0, 30, 8)


def symbol(x, y, **beliefs):
    return Symbol((x - 0.5, y - 0.5, x + 0.5, y + 0.5), x, y, list(beliefs.items()), dict.fromkeys(TRAITS, 0.0))


def crotchets(*steps):
    places = [(5.0 + 6 * n, 4.0) for n in range(len(steps))]
    return [
        Printed(Fraction(n), Fraction(1), step=step, place=(x, y), tip=(x + 0.6, y - 3.5), way=1)
        for n, (step, (x, y)) in enumerate(zip(steps, places, strict=True))
    ]


def checked(sign, read=None, true=None):
    """The label of a sign by the first of four notes, which is read and is in truth as the two say."""
    notes = crotchets(30, 31, 32, 33)
    proof = Proof([sign, *(symbol(*note.place, head_black=1.0) for note in notes)])
    ours, theirs = (Bar([replace(notes[0], **(changes or {})), *notes[1:]]) for changes in (read, true))
    proof.check(ours, theirs, BOUNDS)
    return "false" if proof.labels[0].false else proof.labels[0].name


SHARP, NATURAL = {"alter": 1, "accidental": True}, {"accidental": True}


@pytest.mark.parametrize(
    ("sign", "read", "true", "label"),
    [
        (symbol(3.7, 4, sharp=0.15), None, SHARP, "sharp"),
        (symbol(3.7, 4, sharp=0.8, natural=0.2), SHARP, NATURAL, "natural"),
        (symbol(3.7, 4, sharp=0.4), SHARP, None, "false"),
        (symbol(3.7, 4, sharp=1.0), SHARP, None, None),  # the truth may be at fault
        (symbol(3.7, 4, sharp=1.0), SHARP, NATURAL, None),
        (symbol(6.3, 3.6, staccato=0.2, dot=0.1), None, {"dots": 1}, "dot"),
        (symbol(6.3, 3.6, dot=0.5), {"dots": 1}, None, "false"),
        (symbol(5.6, 0.5, flag_2=0.8, flag_1=0.2), {"value": Fraction(1, 4)}, {"value": Fraction(1, 2)}, "flag_1"),
        (symbol(8, 4, head_black=0.3), None, None, "false"),
        (symbol(5, 7, accent=0.9), None, None, "accent"),
        (symbol(5, 7, accent=0.4), None, None, None),
    ],
)
def test_the_truth_corrects_what_the_network_was_unsure_of(sign, read, true, label):
    assert checked(sign, read, true) == label


def test_a_bar_that_is_far_from_its_truth_teaches_nothing_doubtful():
    notes = crotchets(30, 31, 32, 33)
    proof = Proof([symbol(*note.place, head_black=0.8) for note in notes])
    proof.check(Bar(notes), Bar(crotchets(30, 40, 41, 42)), BOUNDS)
    assert proof.unknown == [BOUNDS]
    assert not any(label.name or label.false for label in proof.labels)


def test_measures_are_paired_across_one_that_was_missed():
    truth = [[Bar(crotchets(step, step))] for step in (30, 31, 32, 33)]
    assert pair_measures([truth[0], truth[2], truth[3]], truth) == {0: 0, 1: 2, 2: 3}


def test_a_scan_with_its_truth_gives_tiles_whose_labels_lie_on_the_ink(sample_pdf):
    grammar, rng = load_grammar(), np.random.default_rng(0)
    [page] = pages = read_pages(sample_pdf, [1], grammar)
    truth = read_truth(sample_pdf.with_suffix(".truth.mxl"))
    [proof] = proofs_of(pages, bars_of(pages, grammar), truth)
    vouched = [label for label in proof.labels if label.vouched and label.name.startswith("head")]
    assert len(vouched) > 0.95 * sum(len(bar.notes) for measure in truth for bar in measure)
    shades = [
        crop.ink[int(y), int(x)]
        for crop in (cropped(tile, rng) for tile in tiles_of(page, proof, rng))
        for kind, x, y, *_ in crop.symbols
        if CLASSES[int(kind)] == "head_black" and 0 <= min(x, y) <= max(x, y) < CROP
    ]
    assert len(shades) > 30
    assert min(shades) > 128
