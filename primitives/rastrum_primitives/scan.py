"""A page made ready for reading: level, evenly lit, and at a known scale."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

COARSE = 10  # pixels a unit, for the network and the segment detector
FINE = 20  # pixels a unit, for components and shapes


@dataclass
class Scan:
    """Ink is 255 and paper 0, with the greys kept. A point's place in units is its pixel over COARSE or FINE."""

    coarse: NDArray[np.uint8]
    fine: NDArray[np.uint8]  # exactly twice the size
    threshold: int  # above it, a pixel is ink
    line: float  # the thickness of a ruled line, in units
    to_input: NDArray[np.float64]  # 2 x 3, from units to the input's pixels
