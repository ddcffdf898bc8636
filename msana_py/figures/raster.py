"""Figures as PNG bytes.

Written by hand because a run saves hundreds of large pictures, and the usual encoder spends
longer on choosing a filter for each row than all fitting and drawing take together.
"""

import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_EIGHT_BIT_RGBA = (8, 6, 0, 0, 0)
_DIFFERENCE_FROM_ROW_ABOVE = 2


@contextmanager
def any_script() -> Iterator[None]:
    """Let a name in a script that the font lacks be drawn as boxes, without a warning for each."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def png_of(figure: "Figure") -> bytes:
    """Draw a figure at its own resolution."""
    with any_script():
        figure.canvas.draw()
    return encoded(figure.canvas)


def encoded(canvas: Any) -> bytes:
    """Return what an Agg canvas holds."""
    pixels = np.asarray(canvas.buffer_rgba())
    height, width, _ = pixels.shape
    flat = pixels.reshape(height, -1)
    rows = np.empty((height, flat.shape[1] + 1), dtype=np.uint8)
    rows[:, 0], rows[0, 1:] = _DIFFERENCE_FROM_ROW_ABOVE, flat[0]
    np.subtract(flat[1:], flat[:-1], out=rows[1:, 1:])
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    chunks = {
        b"IHDR": struct.pack(">2I5B", width, height, *_EIGHT_BIT_RGBA),
        b"IDAT": packer.compress(rows.data) + packer.flush(),
        b"IEND": b"",
    }
    return _SIGNATURE + b"".join(
        struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        for kind, body in chunks.items()
    )
