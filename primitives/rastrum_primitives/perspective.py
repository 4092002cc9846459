"""A photograph's perspective, from the way its level lines and its upright strokes fan out."""

from __future__ import annotations

import math
from itertools import product

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from rastrum_primitives.scale import probe_runs
from rastrum_primitives.skew import MAX_POINTS, find_skew, sharpness

Floats = NDArray[np.float64]

BANDS = 5  # each gets a Hough transform of its own
LEAST_FAN = math.radians(0.8)  # between the outermost lines; a scan's warp is less, and is left alone
LEAST_GAIN = 1.15  # by which a fan must be sharper than parallel lines
STROKE = 0.4  # units; thicker ink has no direction to trust


def find_perspective(ink: NDArray[np.uint8], ruled: Floats, unit: float) -> Floats | None:
    """The 3 x 3 map from the square page to this one, or None if it is square. `ruled` are points on level lines."""
    strokes = probe_runs(ink.T)
    centre = ruled.mean(axis=0)
    a, b, level_fans = _fan(ruled - centre, unit)
    c, d, upright_fans = _fan(strokes[strokes[:, 2] < STROKE * unit, :2] - centre[::-1], unit)
    if not (level_fans or upright_fans):
        return None
    # The first two columns are the vanishing points.
    return np.asarray(shift(*centre) @ np.array([[1, c, 0], [a, 1, 0], [-b, -d, 1]]) @ shift(*-centre))


def rectify(ink: NDArray[np.uint8], to_source: Floats) -> tuple[NDArray[np.uint8], Floats]:
    """The square page, and its map to `ink`."""
    height, width = ink.shape
    corners = project(np.linalg.inv(to_source), np.array([[0, 0], [width, 0], [0, height], [width, height]]))
    # A page that is a small part of its photograph may put the corners very far away.
    corners = corners.clip(-0.25 * np.array([width, height]), 1.25 * np.array([width, height]))
    to_source = to_source @ shift(*corners.min(axis=0))
    across, down = np.ptp(corners, axis=0).astype(int).tolist()
    coefficients = (to_source / to_source[2, 2]).ravel()[:8].tolist()
    square = Image.fromarray(ink).transform(
        (across, down), Image.Transform.PERSPECTIVE, coefficients, Image.Resampling.BICUBIC
    )
    return np.array(square), to_source


def shift(x: float, y: float) -> Floats:
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1]], float)


def project(matrix: NDArray[np.floating], points: Floats) -> Floats:
    mapped = points @ matrix[:, :2].T + matrix[:, 2]
    return np.asarray(mapped[:, :2] / mapped[:, 2:])


def _fan(points: Floats, unit: float) -> tuple[float, float, bool]:
    """The line through (0, y) has the slope a + b y. Returns a, b, and whether b is too large to ignore."""
    points = points[:: len(points) // (2 * MAX_POINTS) + 1]
    if len(points) < 100 * BANDS:
        return 0, 0, False
    x, y = points.T
    bands = np.array_split(points[np.argsort(y)], BANDS)
    places = np.array([band[:, 1].mean() for band in bands])
    slopes = np.tan([find_skew(band, unit) for band in bands])
    first, second = np.triu_indices(BANDS, 1)
    b = float(np.median((slopes[second] - slopes[first]) / np.maximum(places[second] - places[first], unit)))
    a, height = float(np.median(slopes - b * places)), max(float(np.ptp(y)), unit)
    if abs(b) * height < LEAST_FAN / 2 or abs(b) * np.abs(x).max() > 0.5:
        return a, 0, False

    def fit(fan: tuple[float, float]) -> float:
        return sharpness((y - fan[0] * x) / (1 + fan[1] * x) / (unit / 4))

    for reach in (0.01, 0.003):
        steps = np.linspace(-reach, reach, 7)
        a, b = max(product(a + steps, b + 2 * steps / height), key=fit)
    return a, b, abs(b) * height > LEAST_FAN and fit((a, b)) > LEAST_GAIN * fit((math.tan(find_skew(points, unit)), 0))
