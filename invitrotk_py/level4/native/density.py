"""The log density of one unknown given all others, up to a constant, for all three models."""

import math
from typing import Any

from numpy.typing import NDArray

from invitrotk_py.level4.native import tables as t
from rcompat.jit import inline_kernel, kernel
from rcompat.types import Ints

Table = NDArray[Any]

_LOG_10 = math.log(10)
_SAFE_PRODUCT = 1e100


@inline_kernel
def set_value(unknown: Any, value: float) -> None:
    """Move an unknown."""
    unknown.value = value
    unknown.natural = math.exp(_LOG_10 * value) if unknown.is_log else value


@kernel
def rate_bound(unknowns: Table) -> float:
    """Return the rate, per hour, that takes the lower concentration to its threshold in an hour."""
    threshold = unknowns[t.CLINT_FIRST_DAY + t.THRESHOLD]
    return math.log(threshold.centre / threshold.value)


@inline_kernel
def _update_concentration(group: Any, unknowns: Table) -> None:
    kind = group.kind
    if kind >= t.INACTIVE:
        rate = 0.0
        if kind != t.INACTIVE:
            rate = unknowns[t.DECREASES].value * unknowns[t.BIO_RATE].value
        if kind == t.HIGH_COURSE:
            rate *= 1 - unknowns[t.SATURATES].value * unknowns[t.SATURATION].value
        decay = (rate + unknowns[t.DEGRADES].value * unknowns[t.ABIO_RATE].value) * group.time
        group.concentration = group.stated * math.exp(-decay) if decay else group.stated
    elif kind >= t.ONE_HOUR:
        group.concentration = unknowns[group.own].value
        if kind != t.ONE_HOUR:
            group.concentration *= 1 - unknowns[t.LOSS].natural
        if kind == t.AQUEOUS:
            group.concentration *= unknowns[t.FUP].natural
    elif kind >= t.BUFFER_WELL:
        kd, present = unknowns[t.KD].natural, group.stated - unknowns[group.own].value
        bound = group.protein if kind == t.PLASMA_WELL else 0.0
        group.concentration = present * (kd + bound) / (2 * kd + group.protein)
        if kind == t.PLASMA_WELL:
            group.floor = unknowns[t.INTERFERENCE].natural * group.share
    elif kind == t.PLASMA_BLANK:
        group.concentration = unknowns[t.INTERFERENCE].natural * group.share
    elif kind == t.PLASMA_STANDARD:
        group.floor = unknowns[t.INTERFERENCE].natural


@kernel
def _log_prior(unknown: Any, unknowns: Table) -> float:
    value: float = unknown.value
    spread: float = unknown.spread
    if unknown.prior == t.NORMAL:
        return float(-0.5 * spread * (value - unknown.centre) ** 2)
    if unknown.prior == t.EXPONENTIAL:
        return -spread * value
    if unknown.prior == t.SWITCH:
        return math.log(spread if value else 1 - spread)
    if unknown.prior == t.BOUNDING_THRESHOLD:
        bound = rate_bound(unknowns)
        fastest = max(unknowns[t.BIO_RATE].value, unknowns[t.ABIO_RATE].value)
        return -2 * math.log(bound) if fastest <= bound else -math.inf
    return 0.0


@kernel
def log_density(value: float, place: int, unknowns: Table, groups: Table, members: Ints) -> float:
    """Move the unknown at `place` to `value`, and return the log density there."""
    unknown = unknowns[place]
    set_value(unknown, value)
    # Groups come sorted by count, so that one logarithm of a product serves many.
    log_spreads, product, count, misfit = 0.0, 1.0, 0.0, 0.0
    for member in range(unknown.first, unknown.last):
        group = groups[members[member]]
        if not unknown.is_instrument:
            _update_concentration(group, unknowns)
        day = group.day
        slope, background = (
            unknowns[day + t.CALIBRATION].natural,
            unknowns[day + t.BACKGROUND].value,
        )
        if group.scales_background:
            background *= slope
        seen = max(group.concentration - unknowns[day + t.THRESHOLD].value, group.floor)
        predicted = (slope * seen + background) * group.per_dilution
        spread = (
            unknowns[day + t.CONSTANT_SD].natural + unknowns[day + t.SLOPE_SD].natural * predicted
        )
        misfit += (group.squares + group.count * (group.mean - predicted) ** 2) / (spread * spread)
        if group.count != count or not 1 / _SAFE_PRODUCT < product < _SAFE_PRODUCT:
            log_spreads += count * math.log(product) if count else 0.0
            product, count = 1.0, group.count
        product *= abs(spread)
    return _log_prior(unknown, unknowns) - log_spreads - count * math.log(product) - misfit / 2
