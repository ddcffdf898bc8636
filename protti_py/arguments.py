"""Vectors as users pass them."""

import numbers

import numpy as np

from rcompat.printing import is_missing
from rcompat.types import Floats


def as_vector(values: object, name: str) -> Floats:
    """Return a number or a list of numbers as floats, with NaN for each missing one."""
    array = np.atleast_1d(np.asarray(values))
    if array.ndim > 1:
        raise ValueError(f"{name} must be a number or a flat list of numbers.")
    if array.dtype.kind in "iuf":
        return array.astype(np.float64)
    items = array.tolist()
    for item in items:
        if isinstance(item, bool) or not (is_missing(item) or isinstance(item, numbers.Real)):
            raise ValueError(f"{name} must hold numbers, not {item!r:.60}.")
    return np.array([np.nan if is_missing(item) else item for item in items], dtype=np.float64)
