"""A join that is spread over workers gives the files of one that is not."""

import math
from dataclasses import replace

import pytest

from rastrum.batch.finish import Wishes, finish, prepare_page, together
from rastrum.batch.inputs import find_books
from rastrum.batch.resume import pack_reading, unpack_reading
from rastrum.grammar import load_grammar
from rastrum.language.values import Node
from rastrum.model.reading import PageReading
from rastrum.music import draft
from rastrum.music.compaction import compact
from rastrum.page.task import PageTask, failed_page, read_page

WISHES = Wishes(formats=("musicxml", "kern"), doubt=0.001)


@pytest.fixture(scope="module")
def score(sample_pdf):
    """The sample page, a page that failed, and the sample again."""
    grammar, [book] = load_grammar(), find_books([sample_pdf], False, None)
    reading = read_page(PageTask(sample_pdf, 1, 1, grammar, True, 300, quick=False))
    packed = [pack_reading(own) for own in (reading, failed_page(2, "it is torn"), replace(reading, page=3))]
    return replace(book, pages=[book.pages[0]] * 3), packed, grammar


def shared_out(book, pages, grammar):
    return together(*(finish(book, list(pages), grammar, WISHES, "", share) for share in WISHES.shares))


@pytest.mark.parametrize("length", [3, 500])
def test_prepared_pages_and_shares_change_no_byte(score, length):
    book, packed, grammar = score
    outcome, files = whole = finish(book, list(packed), grammar, WISHES, "")
    assert len(files) == 4 and outcome.open_findings > 1 and len(outcome.errors) == 1
    prepared = [prepare_page(page, grammar, length) for page in packed]
    assert shared_out(book, prepared, grammar) == whole
    assert shared_out(book, [*prepared[:2], packed[2]], grammar) == whole


def test_the_join_reads_no_bar_of_a_prepared_page_again(score, monkeypatch):
    book, packed, grammar = score
    prepared, read = [prepare_page(page, grammar, 3) for page in packed], []
    monkeypatch.setattr(draft, "read_alone", lambda column, rules: read.append(column))
    assert finish(book, prepared, grammar, WISHES, "")[0].bars and not read


def test_a_marked_or_split_score_is_one_share():
    assert Wishes(mark=True).shares == Wishes(split=True).shares == ("all",)


def test_compaction_shares_only_what_is_equal_and_has_no_place():
    def spot():
        return Node(
            "Spot", {"x": 1.5, "dot": Node("Dot", {"belief": 0.5}), "values": [[1], [1.0], [True], [-0.0], [0.0]]}
        )

    compact(page := Node("Page", {"spots": [spot(), spot()]}))
    first, second = page.spots
    assert first is not second and first.dot is second.dot and first.values is second.values
    assert repr(first.values) == "[[1], [1.0], [True], [-0.0], [0.0]]"


@pytest.mark.parametrize("value", [math.inf, 2**100, "a name from Latin-1: \udce9"])
def test_any_value_of_a_parse_is_kept(value):
    reading = PageReading(1, "read", tree={"type": "Page", "value": value}, picture=b"ink")
    assert unpack_reading(pack_reading(reading)) == reading
