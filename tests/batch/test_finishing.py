"""A join that is spread over workers gives the files of one that is not."""

import io
import math
from dataclasses import replace

import pytest

from rastrum.batch import finish as finishing
from rastrum.batch.finish import Wishes, finish, together
from rastrum.batch.inputs import find_books
from rastrum.batch.resume import pack_reading, unpack_reading
from rastrum.batch.stretches import prepare_stretch, stretches
from rastrum.grammar import load_grammar
from rastrum.language.values import Node
from rastrum.model.reading import PageReading
from rastrum.music import draft
from rastrum.music.compaction import CompactPickler, CompactUnpickler, compact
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


@pytest.mark.parametrize("long", [False, True])
def test_prepared_stretches_and_shares_change_no_byte(score, long):
    book, packed, grammar = score
    outcome, files = whole = finish(book, list(packed), grammar, WISHES, "")
    assert len(files) == 4 and outcome.open_findings > 1 and len(outcome.errors) == 1
    first, last, every = (prepare_stretch(own, grammar, long) for own in (packed[:2], packed[2:], packed))
    for pages in [first, last], [first, packed[2]], [every]:
        assert shared_out(book, pages, grammar) == whole


def test_what_saves_room_in_a_very_long_score_changes_no_byte(score, monkeypatch):
    book, packed, grammar = score
    whole = finish(book, list(packed), grammar, WISHES, "")
    monkeypatch.setattr(finishing, "LONG", 2)
    monkeypatch.setattr(finishing, "_VERY_LONG", 3)
    assert finish(book, list(packed), grammar, WISHES, "") == whole


def test_the_join_reads_no_bar_of_a_prepared_page_again(score, monkeypatch):
    book, packed, grammar = score
    prepared, read = [prepare_stretch([page], grammar, False) for page in packed], []
    monkeypatch.setattr(draft, "read_alone", lambda column, rules: read.append(column))
    assert finish(book, prepared, grammar, WISHES, "")[0].bars and not read


@pytest.mark.parametrize(("pages", "workers"), [(2, 2), (6, 2), (22, 2), (200, 2), (30, 64)])
def test_stretches_hold_each_page_once_and_grow_shorter(pages, workers):
    own = list(stretches(pages, workers))
    assert [page for stretch in own for page in stretch] == list(range(pages))
    lengths = [len(stretch) for stretch in own]
    assert lengths == sorted(lengths, reverse=True) and lengths[0] <= 12 and lengths[-1] == 1


def test_a_marked_or_split_score_is_one_share():
    assert Wishes(mark=True).shares == Wishes(split=True).shares == ("all",)


def test_compaction_shares_only_what_is_equal_and_has_no_place():
    def spot():
        return Node(
            "Spot", {"x": 1.5, "dot": Node("Dot", {"belief": 0.5}), "values": [[1], [1.0], [True], [-0.0], [0.0]]}
        )

    first, second = compact(Node("Page", {"spots": [spot(), spot()]})).spots
    assert first is not second and first.dot is second.dot and first.values is second.values
    assert repr(first.values) == "[[1], [1.0], [True], [-0.0], [0.0]]"


def test_compact_pages_share_their_numbers_after_a_journey():
    def travelled():
        CompactPickler(file := io.BytesIO()).dump(compact(Node("Spot", {"x": float("12.345"), "rest": list(others)})))
        return CompactUnpickler(io.BytesIO(file.getvalue())).load()

    others = [int("1234"), -1234, 2**70, 0.12345, -0.5, 300.0, 1e9, math.inf, 0.0, True]
    first, second = travelled(), travelled()
    assert first.x == 12.345 and repr(first.rest) == repr(others)
    assert first.x is second.x and first.rest[0] is second.rest[0]


@pytest.mark.parametrize("value", [math.inf, 2**100, "a name from Latin-1: \udce9"])
def test_any_value_of_a_parse_is_kept(value):
    reading = PageReading(1, "read", tree={"type": "Page", "value": value}, picture=b"ink")
    assert unpack_reading(pack_reading(reading)) == reading
