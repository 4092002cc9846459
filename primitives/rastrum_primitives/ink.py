"""From the greys of a scanner or a camera to ink on even paper."""

from __future__ import annotations

import numpy as np
from numba import njit
from numpy.typing import NDArray

from rastrum_primitives.grids import Box, blobs_as_mask, dilated, eroded, frozen, shrunk

Grey = NDArray[np.uint8]

BLOCKS = 48  # along the longer side; the light is taken to be even within one
BLOCK_SAMPLES = 16  # along a block's side
DEEPEST_SHADOW = 0.25  # of the brightest paper; anything darker is not paper
FAINTEST_INK = 0.08  # of the paper's brightness
BORDER_LENGTH = 12  # units; solid black this long at the page's edge is the scanner's lid
_STRETCH = 128  # pixels


def flatten(grey: Grey) -> Grey | None:
    """Paper becomes 0 and solid ink 255, under any light and also from a negative. None for a blank page."""
    step = max(max(grey.shape) // (BLOCKS * BLOCK_SAMPLES), 1)
    sample = frozen(grey[step // 2 :: step, step // 2 :: step])
    if min(sample.shape) < BLOCK_SAMPLES:
        return None
    dark, middle, light = _block_levels(sample)
    busy = light - dark > 0.2 * (light - dark).max()
    negative = bool(np.sign(light + dark - 2 * middle)[busy].sum() > 0)  # most of a written block is paper
    light = 255 - dark if negative else light
    # Closing bridges the blocks that lie wholly in ink, and leaves the edge of a shadow where it is.
    paper = eroded(dilated(light, 2), 2)
    gain = (255 / np.maximum(paper, max(DEEPEST_SHADOW * paper.max(), 1))).astype(np.float32)
    darkness = _relight(sample, negative, gain, BLOCK_SAMPLES, np.arange(256, dtype=np.uint8))
    inner = busy & (eroded(paper) > DEEPEST_SHADOW * paper.max())  # a black border is not ink
    written = np.kron(inner if inner.any() else busy, np.ones((BLOCK_SAMPLES, BLOCK_SAMPLES), bool))[
        : len(sample), : sample.shape[1]
    ]
    stretch = _stretch(np.bincount(darkness[written], minlength=256))
    if stretch is None:
        return None
    return _relight(frozen(grey), negative, gain, BLOCK_SAMPLES * step, stretch)


def otsu(counts: NDArray[np.intp]) -> int:
    """The level that best parts a histogram in two (Otsu 1979); the middle one where several do.

    scikit-image gives the lowest, which on a page of pure black and white is 0, and rounds to single precision.
    """
    below, mass = np.cumsum(counts, dtype=float), np.cumsum(counts * np.arange(len(counts)), dtype=float)
    between = (mass[-1] * below - mass * below[-1]) ** 2 / np.maximum(below * (below[-1] - below), 1)
    return int(np.flatnonzero(between >= between.max() * (1 - 1e-9)).mean())


def clear_borders(ink: Grey, unit: int) -> NDArray[np.bool_]:
    """Erase black borders in place. Returns which squares of `unit` pixels still hold ink."""
    cells = shrunk(ink, unit)
    solid = np.pad(cells > 200, 1, mode="edge")
    squares = np.pad(solid[:-1, :-1] & solid[1:, :-1] & solid[:-1, 1:] & solid[1:, 1:], 1)
    thick = squares[:-1, :-1] | squares[1:, :-1] | squares[:-1, 1:] | squares[1:, 1:]

    def is_border(box: Box) -> bool:
        left, top, right, bottom = box
        outer = not top or not left or bottom == len(solid) or right == solid.shape[1]
        return outer and max(bottom - top, right - left) >= BORDER_LENGTH

    border = dilated(blobs_as_mask(thick, is_border))[1:-1, 1:-1]
    for row in np.flatnonzero(border.any(axis=1)):
        ink[row * unit : (row + 1) * unit, np.repeat(border[row], unit)[: ink.shape[1]]] = 0
    return np.asarray((cells > 10) & ~border)


def _block_levels(sample: Grey) -> NDArray[np.float32]:
    """The dark, middle and light level of each block."""
    side = BLOCK_SAMPLES
    padded = np.pad(sample, [(0, -length % side) for length in sample.shape], mode="symmetric")
    blocks = padded.reshape(len(padded) // side, side, -1, side).swapaxes(1, 2)
    levels = np.sort(blocks.reshape(*blocks.shape[:2], -1), kind="stable")
    ranks = [round(share * side * side) for share in (0.06, 0.5, 0.94)]
    return np.moveaxis(levels[..., ranks], 2, 0).astype(np.float32)


def _stretch(counts: NDArray[np.intp]) -> Grey | None:
    """A table from darkness to ink, which takes the paper's grain to 0 and the heart of the strokes to 255."""
    split = otsu(counts) + 1
    if not counts[:split].any() or not counts[split:].any():
        return None
    paper = _quantile(counts[:split], 0.5)
    paper += (paper - _quantile(counts[:split], 0.16)) // 2
    solid = split + _quantile(counts[split:], 0.85)
    if solid - paper < FAINTEST_INK * 255:
        return None
    return np.interp(np.arange(256), [paper, solid], [0, 255]).round().astype(np.uint8)


def _quantile(counts: NDArray[np.intp], share: float) -> int:
    return int(np.searchsorted(np.cumsum(counts), share * counts.sum()))


def _relight(grey: Grey, negative: bool, gain: NDArray[np.float32], block: int, table: Grey) -> Grey:
    """Look each pixel's darkness up in `table`, with the blocks' gains interpolated between their centres."""
    ink = np.empty(grey.shape, np.uint8)
    if gain.min() == gain.max():
        shades = np.arange(256, dtype=np.float32)[:: -1 if negative else 1]
        _look_up(grey.ravel(), table[np.maximum(255 - (shades * gain[0, 0] + 0.5).astype(int), 0)], ink.ravel())
    else:
        _relight_unevenly(grey, np.uint8(255 * negative), gain, block, table[::-1].copy(), ink)
    return ink


@njit(cache=True)
def _look_up(values: Grey, table: Grey, out: Grey) -> None:
    for first in range(0, len(values), _STRETCH):
        stretch, found, changes = values[first : first + _STRETCH], out[first : first + _STRETCH], np.uint8(0)
        for n in range(len(stretch)):  # most stretches are of one shade, and this loop is vectorised
            changes |= stretch[n] ^ stretch[0]
        if changes:
            for n in range(len(stretch)):
                found[n] = table[stretch[n]]
        else:
            found[:] = table[stretch[0]]


@njit(cache=True)
def _relight_unevenly(
    grey: Grey, flip: np.uint8, gain: NDArray[np.float32], block: int, table: Grey, ink: Grey
) -> None:
    """Here `table` is by lightness."""
    height, width = grey.shape
    wide, light = np.empty((len(gain), width), np.float32), np.empty(width, np.uint8)
    for x in range(width):
        at = min(max(x / block - 0.5, 0.0), gain.shape[1] - 1.0)
        for row in range(len(gain)):
            left, right = gain[row, int(at)], gain[row, min(int(at) + 1, gain.shape[1] - 1)]
            wide[row, x] = left + (right - left) * (at % 1)
    for y in range(height):
        at = min(max(y / block - 0.5, 0.0), len(gain) - 1.0)
        above, below, part = wide[int(at)], wide[min(int(at) + 1, len(gain) - 1)], np.float32(at % 1)
        for x in range(width):
            lit = np.float32(np.uint8(grey[y, x] ^ flip)) * (above[x] + (below[x] - above[x]) * part)
            light[x] = np.int32(min(lit + np.float32(0.5), np.float32(255)))
        for x in range(width):
            ink[y, x] = table[light[x]]
