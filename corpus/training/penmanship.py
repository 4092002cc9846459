"""One writer's forms of the signs, as paths for a pen. Each is chosen once, and never comes out quite the same."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
import yaml

from corpus.training.glyphs import Points
from corpus.training.marks import Sign

_STEPS = 5  # points drawn from one given point to the next


@dataclass(frozen=True)
class Trace:
    """What the pen does between touching the paper and leaving it."""

    points: Points
    corners: tuple[int, ...] = ()
    heavy: bool = False
    filled: bool = False

    def path(self) -> Points:
        ends = [0, *self.corners, len(self.points) - 1]
        runs = (self.points[a : b + 1] for a, b in zip(ends, ends[1:], strict=False))
        return np.concatenate([_spline(len(run)) @ run for run in runs])


Form = list[Trace]


@cache
def _spline(count: int) -> Points:
    """The matrix that takes points to the Catmull-Rom curve through them."""
    if count < 3:
        return np.eye(count)
    given = np.eye(count)
    padded = np.vstack([2 * given[0] - given[1], given, 2 * given[-1] - given[-2]])
    basis = np.array([[-1, 3, -3, 1], [2, -5, 4, -1], [-1, 0, 1, 0], [0, 2, 0, 0]]) / 2
    weights = np.vander(np.arange(_STEPS) / _STEPS, 4) @ basis
    return np.vstack([*(weights @ padded[n : n + 4] for n in range(count - 1)), given[-1]])


@cache
def _models() -> dict[str, Any]:
    return dict(yaml.safe_load(Path(__file__).with_name("pen_strokes.yaml").read_text()))


@cache
def _parsed(text: str) -> Form:
    form = []
    for stroke in map(str.strip, text.split("|")):
        runs = [[point.split(",") for point in run.split()] for run in stroke.lstrip("=").split(";")]
        corners = tuple(np.cumsum([len(run) for run in runs[:-1]], dtype=int) - 1)
        form.append(Trace(np.array([point for run in runs for point in run], float), corners, stroke[0] == "="))
    return form


def placed(form: Form, scale: tuple[float, float] = (1, 1), shift: tuple[float, float] = (0, 0)) -> Form:
    return [replace(trace, points=trace.points * scale + shift) for trace in form]


def _centred(form: Form) -> Form:
    points = np.concatenate([trace.points for trace in form])
    return placed(form, shift=tuple(-(points.min(0) + points.max(0)) / 2))


class Penmanship:
    def __init__(self, rng: Random) -> None:
        u = rng.uniform
        self.rng, self.noise = rng, np.random.default_rng(rng.getrandbits(32))
        self.slant, self.haste = rng.gauss(0.06, 0.1), u(0.02, 0.075)
        self.head_tilt, self.head_flatness = u(0.1, 1.15), rng.choice([u(0.3, 0.5), u(0.5, 0.8), u(0.7, 1)])
        self.loop_start, self.loop_turns = u(0, 6.3), u(0.88, 1.2)
        self.flag_gap, self.joined_up = u(0.5, 0.8), rng.random() < 0.4
        self.time_size, self.figure_size = u(0.62, 1), u(0.45, 0.72)
        self._habits: dict[str, Form] = {}

    def form(self, sign: Sign) -> Form | None:
        """The sign about its own x and y, or None if only the fonts have it."""
        name = sign.name
        if name in ("head_black", "head_half", "head_whole"):
            return self._head(sign)
        if name in ("dot", "staccato", "repeat_dot"):
            return [Trace(self.noise.normal(0, self.haste, (self.rng.choice([1, 1, 2]), 2)))]
        if name.startswith("flag"):
            form = self._flags(int(name[-1]), "up" in sign.traits)
        elif name.startswith("dynamic"):
            size = self.rng.uniform(0.8, 1.2)
            form = placed(_centred(self.word(name[8:])), (size, size))
        elif name[-1].isdigit() and name.startswith(("time", "figure")):
            size = self.time_size if name.startswith("time") else self.figure_size
            form = placed(self._written(name[-1], _models()["digits"][name[-1]], 0.08), (size, size))
        elif name in _models()["signs"]:
            form = self._written(name, _models()["signs"][name])
        else:
            return None
        return placed(form, (sign.scale, -sign.scale if sign.flipped else sign.scale))

    def word(self, text: str) -> Form:
        """Letters one unit high on a baseline. Those with no model borrow another's, since nothing reads them."""
        letters, form, x = _models()["letters"], list[Trace](), 0.0
        for letter in text:
            if letter == " ":
                x += 0.9
                continue
            if letter not in letters:
                letter = letter.lower() if letter.lower() in letters else self.rng.choice("aeonu")
            part = placed(self._written(letter, letters[letter], 0.07), shift=(x, 0))
            if self.joined_up and form and letter.islower():
                part.insert(0, Trace(np.array([(x - 0.3, -0.1), part[0].points[0]])))
            form += part
            x = max(trace.points[:, 0].max() for trace in part) + self.rng.uniform(0.05, 0.3)
        return form

    def _written(self, name: str, models: list[str], freedom: float = 0.14) -> Form:
        if name not in self._habits:
            self._habits[name] = self._shaken(_parsed(self.rng.choice(models)), 0.06, freedom, self.slant)
        return self._shaken(self._habits[name], self.haste, 0.07, 0)

    def _shaken(self, form: Form, tremor: float, stretch: float, slant: float) -> Form:
        gauss = self.rng.gauss
        wide, tall = np.exp(np.clip(self.noise.normal(-stretch / 4, stretch, 2), -0.3, 0.25))
        matrix = np.array([[wide, gauss(0, 0.06)], [gauss(-slant, 0.05), tall]])
        return [replace(t, points=(t.points + self.noise.normal(0, tremor, t.points.shape)) @ matrix) for t in form]

    def _flags(self, count: int, up: bool) -> Form:
        form: Form = []
        for n in range(count):
            [trace] = self._written(f"flag_{up}", _models()["flags"])
            points = (trace.points - trace.points[0]) * (1, 1 if count == 1 else 0.7) + (0, n * self.flag_gap)
            form.append(replace(trace, points=points * (1, 1 if up else -1)))
        return form

    def _head(self, sign: Sign) -> Form:
        """A blob, a slash or a loop, as wide as the sign says."""
        rng, black = self.rng, sign.name == "head_black"
        flatness = (self.head_flatness if black else max(self.head_flatness, 0.65)) * rng.uniform(0.8, 1.2)
        turns = 1 if black else self.loop_turns + rng.gauss(0, 0.04)
        angle = self.loop_start + np.linspace(0, 2 * np.pi * turns, 9)
        tilt = self.head_tilt * (1 if black else 0.6) + rng.gauss(0, 0.17)
        z = (np.cos(angle) + 1j * flatness * np.sin(angle)) * self.noise.normal(1, 0.05 + self.haste, 9)
        z *= np.exp(-1j * tilt)
        points = np.stack([z.real, z.imag], 1) * sign.width / np.ptp(z.real)
        points[:, 1] *= min(1, rng.uniform(0.85, 1.15) / np.ptp(points[:, 1]))
        # A small head that is scribbled round may keep a pinhole.
        return _centred([Trace(points, filled=black and (sign.width > 0.7 or rng.random() < 0.7))])
