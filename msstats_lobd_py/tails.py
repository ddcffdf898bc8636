"""Quantiles of many predictions, of which only the outer ones are held in memory."""

import math

import numpy as np
from numpy.typing import ArrayLike

from rcompat.types import Floats


class Tails:
    """The lowest and highest values of each of `rows` samples that arrive in parts.

    Parameters
    ----------
    rows : int
        The number of samples.
    most : int
        The largest size that each can reach.
    low_share, high_share : float
        How far from either end a quantile may lie.
    """

    def __init__(self, rows: int, most: int, low_share: float, high_share: float) -> None:
        self._size = 0
        self._kept = [math.ceil(share * most) + 2 for share in (low_share, high_share)]
        self._low = self._high = np.empty((rows, 0))

    def add(self, values: Floats) -> None:
        """Take further values, as columns."""
        self._size += values.shape[1]
        low = np.concatenate([self._low, values], axis=1)
        if low.shape[1] > self._kept[0]:
            low.partition(self._kept[0] - 1)
        self._low = np.sort(low[:, : self._kept[0]])
        high = np.concatenate([self._high, values], axis=1)
        if high.shape[1] > self._kept[1]:
            high.partition(-self._kept[1])
        self._high = np.sort(high[:, -self._kept[1] :])

    def lower_quantile(self, probability: ArrayLike) -> Floats:
        """Return each row's quantile of R's type 7, at a probability of at most `low_share`."""
        return self._quantile(self._low, 0, probability)

    def upper_quantile(self, probability: ArrayLike) -> Floats:
        """Do the same at a probability of at least ``1 - high_share``."""
        return self._quantile(self._high, self._size - self._high.shape[1], probability)

    def _quantile(self, kept: Floats, dropped_below: int, probability: ArrayLike) -> Floats:
        if not self._size:
            return np.full(len(kept), np.nan)
        place = 1 + (self._size - 1) * np.asarray(probability, dtype=np.float64)
        below, above = (
            kept[np.arange(len(kept)), edge(place).astype(np.int64) - 1 - dropped_below]
            for edge in (np.floor, np.ceil)
        )
        share = place - np.floor(place)
        return np.where(below == above, below, (1 - share) * below + share * above)
