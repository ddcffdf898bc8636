"""R's random stream inside compiled code. Importing this module loads numba.

Each function advances, in place, a copy of `rcompat.rng.RandomStream.state`. Assign that copy back
to carry on from there. The methods are Matsumoto and Nishimura's (1998) Mersenne-Twister and
Wichura's (1988) AS 241.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from rcompat.jit import kernel

State: TypeAlias = NDArray[np.uint32]

_WORDS = 624
_MIDDLE_WORD = 397
_WORD_TO_UNIT = 2.0**-32
_SMALLEST_UNIFORM = 0.5 * 2.328306437080797e-10
_NORMAL_RESOLUTION = 2.0**27

# AS 241's rational functions: numerator and denominator, highest power first.
# fmt: off
_CENTRE = (
    (2509.0809287301226727, 33430.575583588128105, 67265.770927008700853, 45921.953931549871457,
     13731.693765509461125, 1971.5909503065514427, 133.14166789178437745, 3.387132872796366608),
    (5226.495278852854561, 28729.085735721942674, 39307.89580009271061, 21213.794301586595867,
     5394.1960214247511077, 687.1870074920579083, 42.313330701600911252, 1.0),
)
_NEAR_TAIL = (
    (7.7454501427834140764e-4, 0.0227238449892691845833, 0.24178072517745061177,
     1.27045825245236838258, 3.64784832476320460504, 5.7694972214606914055, 4.6303378461565452959,
     1.42343711074968357734),
    (1.05075007164441684324e-9, 5.475938084995344946e-4, 0.0151986665636164571966,
     0.14810397642748007459, 0.68976733498510000455, 1.6763848301838038494, 2.05319162663775882187,
     1.0),
)
_FAR_TAIL = (
    (2.01033439929228813265e-7, 2.71155556874348757815e-5, 0.0012426609473880784386,
     0.026532189526576123093, 0.29656057182850489123, 1.7848265399172913358, 5.4637849111641143699,
     6.6579046435011037772),
    (2.04426310338993978564e-15, 1.4215117583164458887e-7, 1.8463183175100546818e-5,
     7.868691311456132591e-4, 0.0148753612908506148525, 0.13692988092273580531,
     0.59983220655588793769, 1.0),
)
# fmt: on


@kernel
def _next_word(state: State) -> int:
    if state[_WORDS] >= _WORDS:
        for k in range(_WORDS):
            joined = np.int64(state[k]) & 0x80000000 | state[(k + 1) % _WORDS] & 0x7FFFFFFF
            state[k] = state[(k + _MIDDLE_WORD) % _WORDS] ^ joined >> 1 ^ (joined & 1) * 0x9908B0DF
        state[_WORDS] = 0
    word = np.int64(state[state[_WORDS]])
    state[_WORDS] += 1
    word ^= word >> 11
    word ^= word << 7 & 0x9D2C5680
    word ^= word << 15 & 0xEFC60000
    return int(word ^ word >> 18)


@kernel
def uniform(state: State) -> float:
    """Draw one number between 0 and 1, as ``runif(1)`` does."""
    return max(_next_word(state) * _WORD_TO_UNIT, _SMALLEST_UNIFORM)


@kernel
def index_below(state: State, n: int) -> int:
    """Draw a position from 0 to ``n - 1``, as ``sample.int(n, 1) - 1`` does."""
    span = 1
    while span < n:
        span *= 2
    while True:
        index, reach = 0, 1
        while reach <= span:
            index = index << 16 | _next_word(state) >> 16
            reach <<= 16
        index &= span - 1
        if index < n:
            return index


@kernel
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    value = coefficients[0]
    for coefficient in coefficients[1:]:
        value = value * x + coefficient
    return value


@kernel
def normal_quantile(share: float) -> float:
    """Return ``qnorm(share)``, for a share between 0 and 1."""
    offset = share - 0.5
    if abs(offset) <= 0.425:
        x = 0.180625 - offset * offset
        return offset * _polynomial(_CENTRE[0], x) / _polynomial(_CENTRE[1], x)
    depth = math.sqrt(-math.log(min(share, 1 - share)))
    (above, below), x = (_NEAR_TAIL, depth - 1.6) if depth <= 5 else (_FAR_TAIL, depth - 5)
    return math.copysign(_polynomial(above, x) / _polynomial(below, x), offset)


@kernel
def normal(state: State) -> float:
    """Draw one standard normal number, as ``rnorm(1)`` does."""
    coarse = int(_NORMAL_RESOLUTION * uniform(state))
    return normal_quantile((coarse + uniform(state)) / _NORMAL_RESOLUTION)
