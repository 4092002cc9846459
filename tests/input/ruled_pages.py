"""Drawn pages whose geometry is known."""

import numpy as np
from PIL import Image, ImageDraw

BLOT = 20, 6  # the centre of the only round blot, in spaces


def ruled(space=12.0, size=(70, 90), staves=((10, 1), (30, 1), (50, 1), (70, 1)), spans=((5, 65),)):
    """Staves given by top and relative size, a blot above the first, and a slab like a stack of beams."""
    big = 32
    page = Image.new("L", (size[0] * big, size[1] * big), 255)
    pen = ImageDraw.Draw(page)
    for left, right in spans:
        for top, scale in staves:
            for line in range(5):
                y = round((top + line * scale) * big)
                pen.rectangle((left * big, y - 2, right * big, y + 1), 0)
            for x in range(left, right + 1, 15):
                pen.rectangle((x * big - 2, top * big, x * big + 2, (top + 4 * scale) * big), 0)
    pen.circle((BLOT[0] * big, BLOT[1] * big), big, 0)
    pen.rectangle((30 * big, 20 * big, 42 * big, 23 * big), 0)
    return page.resize((round(size[0] * space), round(size[1] * space)), Image.Resampling.BOX)


def ink_at(scan, x, y, to_input=None):
    """The coarse ink at a pixel of the input."""
    matrix = scan.to_input if to_input is None else to_input[:2]
    column, row = np.linalg.solve(matrix[:, :2], np.array([x, y]) - matrix[:, 2]) * 10
    return scan.coarse[int(row), int(column)]
