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


def paint_cells(canvas: Any, mesh: Any) -> None:
    """Draw an opaque ``pcolormesh`` on rising edges. Agg is slow at filling its cells."""
    corners, box = mesh.axes.transData.transform, mesh.axes.bbox
    grid = mesh.get_coordinates()
    edges = corners(grid[0])[:, 0], corners(grid[:, 0])[:, 1]
    spans, cells = [], []
    for edge, (low, high) in zip(edges, (box.intervalx, box.intervaly), strict=True):
        first, end = round(max(edge[0], low)), round(min(edge[-1], high))
        spans.append(slice(first, max(first, end)))
        cells.append(np.searchsorted(edge[1:-1], np.arange(first, end) + 0.5))
    colours = mesh.to_rgba(mesh.get_array(), bytes=True).view(np.uint32)[..., 0]
    upright = np.asarray(canvas.buffer_rgba()).view(np.uint32)[::-1, :, 0]
    upright[spans[1], spans[0]] = colours[:, cells[0]][cells[1]]


def encoded(canvas: Any) -> bytes:
    """Return what an Agg canvas holds."""
    pixels = np.asarray(canvas.buffer_rgba())
    height, width, _ = pixels.shape
    flat = pixels.reshape(height, -1)
    rows = np.empty((height, flat.shape[1] + 1), dtype=np.uint8)
    rows[:, 0], rows[0, 1:] = _DIFFERENCE_FROM_ROW_ABOVE, flat[0]
    np.subtract(flat[1:], flat[:-1], out=rows[1:, 1:])
    # Run lengths use no hash table, so a small one only saves its upkeep.
    packer = zlib.compressobj(1, memLevel=4, strategy=zlib.Z_RLE)
    chunks = {
        b"IHDR": struct.pack(">2I5B", width, height, *_EIGHT_BIT_RGBA),
        b"IDAT": packer.compress(rows.data) + packer.flush(),
        b"IEND": b"",
    }
    return _SIGNATURE + b"".join(
        struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        for kind, body in chunks.items()
    )
