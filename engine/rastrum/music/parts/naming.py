"""Which instrument each staff of a system is: a hidden Markov chain down the instruments in score order.

Points are logarithms of odds. A state is an instrument, and whether this is its first, second or a further staff.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from rastrum.music.parts.facts import StaffFacts
from rastrum.music.parts.harmony import FIFTH, OCTAVE, Points
from rastrum.music.parts.instrument_table import Instrument
from rastrum.music.parts.instruments import Instruments, Label
from rastrum.music.records import Naming

_PLACES = 3


@dataclass(frozen=True)
class Evidence:
    names: Points  # for each instrument
    looks: Points
    tunings: Points  # for each instrument and each transposition within the octave

    def __add__(self, other: Evidence) -> Evidence:
        return Evidence(self.names + other.names, self.looks + other.looks, self.tunings + other.tunings)

    def __mul__(self, factor: float) -> Evidence:
        return Evidence(self.names * factor, self.looks * factor, self.tunings * factor)


@dataclass(frozen=True)
class Link:
    """How a staff is joined to the one above it."""

    braced: bool = False
    grouped: bool = False  # by a bracket or by bar lines
    counted: bool = False  # their numbers run on, and one of them has no name


class Namer:
    def __init__(self, instruments: Instruments, prices: Naming) -> None:
        self.all, self._prices = instruments.all, prices
        self._voices = self._where(lambda one: one.family == "voice")
        self._keyless, self._drums = self._where(lambda one: one.keyless), self._where(lambda one: bool(one.drum))
        self._grand = self._where(lambda one: one.staves > 1)
        self._compasses = np.array([_compass(one) for one in self.all]).reshape(-1, 2)
        self._crooks = np.array([self._crooks_of(one, instruments) for one in self.all]).reshape(-1, OCTAVE)
        self._entering = np.array([np.log(one.usual / (1 - one.usual)) for one in self.all])
        self._steps, self._clefs = cache(self._steps_under), cache(self._points_for_clef)

    def _where(self, test: Callable[[Instrument], bool]) -> Points:
        return np.array([test(one) for one in self.all], float)

    def _crooks_of(self, one: Instrument, instruments: Instruments) -> Points:
        points = np.full(OCTAVE, -np.inf if one.crooks is None else -self._prices.rare_crook)
        points[[FIFTH * instruments.fifths_of(key) % OCTAVE for key in one.usual_keys]] = -self._prices.other_crook
        points[one.transposition[1] % OCTAVE] = 0
        return np.asarray(points - np.logaddexp.reduce(points))

    def _points_for_clef(self, clef: str | None) -> Points:
        prices = self._prices

        def price(one: Instrument) -> float:
            if not clef or not one.clefs or clef == one.clefs[0]:
                return 0
            return prices.second_clef if clef in one.clefs else prices.foreign_clef

        return -np.array([price(one) for one in self.all], float)

    def evidence(self, facts: StaffFacts, label: Label, concert: int | None) -> Evidence:
        prices, notes = self._prices, np.array(facts.melody.notes)
        looks = self._clefs(str(replace(facts.clef, octave=0)) if facts.clef and facts.lines > 1 else None).copy()
        looks -= (
            prices.pitched_on_one_line * (1 - self._drums) if facts.lines == 1 else prices.drum_on_five * self._drums
        )
        looks += self._voices * (
            prices.lyrics + prices.role * label.unknown if facts.lyrics else -prices.no_lyrics * bool(len(notes))
        )
        looks += self._grand * (prices.brace if facts.brace is not None else -prices.brace)
        if len(notes):
            outside = (notes < self._compasses[:, :1]) | (notes > self._compasses[:, 1:])
            looks -= prices.out_of_compass * outside.mean(axis=1)
        return Evidence(label.points, looks, self._tunings(facts, label, concert))

    def _tunings(self, facts: StaffFacts, label: Label, concert: int | None) -> Points:
        prices, tunings = self._prices, np.zeros((len(self.all), OCTAVE))
        if facts.fifths is not None and concert is not None:
            tunings -= prices.other_signature
            tunings[:, 1:] += (prices.other_signature - prices.no_signature) * (not facts.fifths)
            tunings[:, FIFTH * (concert - facts.fifths) % OCTAVE] = -prices.keyless_with_signature * self._keyless
            if not facts.fifths:
                tunings[self._keyless > 0] = 0
        if label.key is not None:
            tunings[:, FIFTH * label.key % OCTAVE] += prices.named_key
        return tunings if facts.harmony is None else tunings + facts.harmony * (1 - self._drums[:, None])

    def semitones(self, evidence: Evidence, instrument: Instrument, above: int | None) -> int:
        """The likeliest transposition within the octave. `above` is that of the instrument's staff before this one."""
        index = self.all.index(instrument)
        kinship = self._prices.same_crook * (np.arange(OCTAVE) == above)
        return int((evidence.tunings[index] + self._crooks[index] + kinship).argmax())

    def beliefs(self, staves: Sequence[Evidence], links: Sequence[Link]) -> list[Points]:
        """For each staff, the probability of each instrument, by the forward-backward algorithm."""
        fits = []
        for own in staves:
            points = own.names + own.looks + np.logaddexp.reduce(own.tunings + self._crooks, axis=1)
            fits.append(np.exp(np.maximum(points - points.max(), -50)).repeat(_PLACES))
        forward = [_scaled(fits[0] * np.outer(np.exp(self._entering), np.arange(_PLACES) == 0).ravel())]
        for fit, link in zip(fits[1:], links[1:], strict=True):
            forward.append(_scaled(forward[-1] @ self._steps(link) * fit))
        backward = [np.ones_like(fits[0])]
        for fit, link in zip(fits[:0:-1], links[:0:-1], strict=True):
            backward.append(_scaled(self._steps(link) @ (backward[-1] * fit)))
        return [_scaled(a * b).reshape(-1, _PLACES).sum(axis=1) for a, b in zip(forward, backward[::-1], strict=True)]

    def _steps_under(self, link: Link) -> Points:
        """The odds of each state after each other."""
        prices, count = self._prices, len(self.all)
        orders, families = np.array([one.order for one in self.all]), np.array([one.family for one in self.all])
        kin = families[:, None] == families
        backwards = np.where(kin, prices.out_of_order_in_family, prices.out_of_order) * (orders[:, None] > orders)
        backwards = backwards * (1 - self._where(lambda one: one.anywhere))
        steps = np.full((count, _PLACES, count, _PLACES), -np.inf)
        steps[..., 0] = (self._entering - backwards + prices.family * kin * link.grouped)[:, None]
        for index, one in enumerate(self.all):
            steps[index, 0] -= prices.lone_hand * (one.staves > 1)
            steps[index, :, index] = -np.inf
            for place in range(_PLACES):
                usual = place + 1 < max(one.desks, one.staves)
                points = prices.usual_further_staff if usual else -prices.further_staff
                points += (
                    prices.family * link.grouped + prices.one_brace * link.braced + prices.counts_on * link.counted
                )
                steps[index, place, index, min(place + 1, _PLACES - 1)] = points
        return np.asarray(np.exp(steps).reshape(count * _PLACES, -1))


def _compass(one: Instrument) -> tuple[int, int]:
    """Under a plain G clef, a tenor is written an octave higher."""
    lowest, highest = one.compass or (0, 127)
    return lowest, highest - OCTAVE * min(one.treble_octave, 0)


def _scaled(odds: Points) -> Points:
    return np.asarray(odds / odds.sum())
