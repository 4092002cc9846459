"""What presses, years and scanners do to ink."""

from __future__ import annotations

from functools import cache
from random import Random
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from corpus.training.glyphs import bezier
from corpus.training.tile import OVERSAMPLE, SIZE


@cache
def _noise_sheet(grain: float) -> NDArray[np.float32]:
    side = 2 * SIZE * OVERSAMPLE
    coarse = np.random.default_rng(int(grain * 10)).standard_normal((int(side / grain),) * 2, np.float32)
    return np.asarray(cv2.resize(coarse, (side, side), interpolation=cv2.INTER_CUBIC), np.float32)


def _noise(rng: Random, grain: float, side: int) -> NDArray[np.float32]:
    x, y = rng.randrange(SIZE * OVERSAMPLE), rng.randrange(SIZE * OVERSAMPLE)
    return _noise_sheet(grain)[y : y + side, x : x + side]


def _soil(ink: NDArray[np.uint8], rng: Random) -> None:
    side = len(ink)
    for _ in range(rng.choice([0, 0, 3, 10, 40])):
        axes = rng.randint(0, 3), rng.randint(1, 4)
        cv2.ellipse(ink, (rng.randrange(side), rng.randrange(side)), axes, rng.uniform(0, 180), 0, 360, (255,), -1)
    for _ in range(rng.choice([0, 0, 0, 2, 6])):  # blots, which are smaller than a head and less even
        x, y = rng.randrange(side), rng.randrange(side)
        for _ in range(3):
            cv2.circle(ink, (x + rng.randint(-5, 5), y + rng.randint(-5, 5)), rng.randint(2, 7), (255,), -1)
    if rng.random() < 0.06:  # the speckle of a poor copier
        for _ in range(rng.choice([150, 500, 1500])):
            cv2.circle(ink, (rng.randrange(side), rng.randrange(side)), rng.choice([1, 1, 2, 2, 3]), (255,), -1)
    for _ in range(rng.choice([0, 0, 0, 30, 300])):
        cv2.circle(ink, (rng.randrange(side), rng.randrange(side)), rng.randint(1, 4), (0,), -1)
    if rng.random() < 0.08:
        pencil, start = np.zeros_like(ink), np.array([rng.randrange(side), rng.randrange(side)])
        for _ in range(3):
            path = bezier(start + np.array([[rng.gauss(0, 90), rng.gauss(0, 90)] for _ in range(4)]), 30)
            cv2.polylines(pencil, [path.astype(np.int32)], False, (rng.randint(70, 160),), rng.randint(2, 6))
        np.maximum(ink, pencil, out=ink)


def wear(ink: NDArray[np.uint8], back: NDArray[np.uint8], rng: Random, severity: float = 1) -> NDArray[np.uint8]:
    """Turn oversampled clean ink into a scan at the network's scale. `back` is the other side of the leaf."""
    u, side = rng.uniform, len(ink)
    _soil(ink, rng)
    harsh = severity * rng.choice([0.2, 0.5, 0.8, 1.0, 1.0])
    blur = u(0.7, 1.2 + 2.0 * harsh)
    image: Any = cv2.GaussianBlur(ink, (0, 0), blur).astype(np.float32) * np.float32(1 / 255)
    level = 0.46 + harsh * u(-0.3, 0.2)
    rough = _noise(rng, rng.choice([2.0, 3.0, 5.0]), side) * np.float32(u(0, 0.16) * harsh)
    rough += _noise(rng, rng.choice([12.0, 40.0, 150.0]), side) * np.float32(u(0, 0.1) * harsh)
    if rng.random() < 0.15 * severity:  # a reprint of a reprint: the ink has spread, and its edges are ragged
        level = u(0.2, 0.34)
        rough += _noise(rng, rng.choice([3.0, 5.0]), side) * np.float32(u(0.04, 0.13))
    image += rough * np.minimum(image * 4, 1)
    bilevel = rng.random() < 0.6
    contrast = 8 if bilevel else u(1.2, 4)
    paper = max(0.5 - level * contrast, 0)
    image = np.clip(((image - level) * contrast + 0.5 - paper) / (1 - paper), 0, 1)
    scanned = int(SIZE * (rng.choice([u(1.0, 1.4), u(1.4, 2.2), 3]) if bilevel else rng.choice([u(0.58, 1), u(1, 2)])))
    image = cv2.resize(image, (scanned, scanned), interpolation=cv2.INTER_AREA)
    if bilevel:
        image = (image > u(0.35, 0.55)).astype(np.float32)
    image = cv2.resize(image, (SIZE, SIZE), interpolation=cv2.INTER_AREA if scanned > SIZE else cv2.INTER_CUBIC)
    if not bilevel:
        image = cv2.GaussianBlur(image, (0, 0), u(0.2, 0.75))
        image *= np.clip(u(0.75, 1.15) + u(0, 0.15) * _noise(rng, 40.0, SIZE), 0.4, 1.2)
        if rng.random() < 0.3:
            image += (1 - image) * cv2.GaussianBlur(back[:, ::-1], (0, 0), 1.2) * u(0.03, 0.25) / 255
        image += u(0, 0.04) * _noise(rng, 2.0, SIZE) + u(-0.03, 0.05)
    result = np.clip(image * 255, 0, 255).astype(np.uint8)
    if not bilevel and rng.random() < 0.3:
        jpeg = cv2.imencode(".jpg", result, [cv2.IMWRITE_JPEG_QUALITY, rng.randint(30, 80)])[1]
        result = cv2.imdecode(jpeg, cv2.IMREAD_GRAYSCALE)
    return np.asarray(result, np.uint8)


def reprint(ink: NDArray[np.uint8], rng: np.random.Generator) -> NDArray[np.uint8]:
    """A real scan as another copy might show it: its ink spread or thinned, ragged, blurred or coarsely sampled."""
    side = len(ink)
    image: Any = cv2.resize(ink, (2 * side, 2 * side), interpolation=cv2.INTER_CUBIC).astype(np.float32) / 255
    image = cv2.GaussianBlur(image, (0, 0), rng.uniform(0.3, 1.3))
    for grain, most in ((2, 0.1), (24, 0.07)):
        noise = cv2.resize(rng.standard_normal((2 * side // grain,) * 2, np.float32), image.shape)
        image += noise * np.minimum(image * 4, 1) * np.float32(rng.uniform(0, most))
    image = np.clip((image - rng.uniform(0.2, 0.55)) * rng.uniform(3, 8) + 0.5, 0, 1)
    scanned = int(side * rng.choice([1, 1, rng.uniform(0.65, 1)]))
    image = cv2.resize(image, (scanned, scanned), interpolation=cv2.INTER_AREA)
    image = cv2.resize(image, (side, side), interpolation=cv2.INTER_CUBIC)
    if rng.random() < 0.3:
        image = cv2.GaussianBlur(image, (0, 0), rng.uniform(0.3, 0.7))
        image += rng.standard_normal(image.shape, np.float32) * rng.uniform(0, 0.04)
    return np.asarray(np.clip(image * 255, 0, 255), np.uint8)


def starved(ink: NDArray[np.uint8], rng: np.random.Generator) -> NDArray[np.uint8]:
    """As from a worn plate or a coarse scan: upright hairlines break off in patches, and what is thick stays."""
    thick = cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones((1, 3), np.uint8))
    grain = rng.choice([3, 8, 30])
    patches = cv2.resize(rng.standard_normal((len(ink) // grain,) * 2, np.float32), ink.shape)
    return np.asarray(ink - (ink - thick) * np.clip(2 * patches + rng.uniform(0, 1.5), 0, 1), np.uint8)
