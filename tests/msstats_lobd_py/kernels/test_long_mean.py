import numpy as np
import pytest

from msstats_lobd_py.kernels.long_mean import long_mean


@pytest.mark.r
def test_equals_r_mean_where_a_sum_in_doubles_does_not(r):
    from rpy2.robjects import FloatVector

    generator, differing = np.random.default_rng(1), 0
    for size in generator.integers(1, 13, 3000):
        values = generator.normal(size=size) * 10.0 ** generator.integers(-4, 4, size)
        expected = r["mean"](FloatVector(values))[0]
        assert long_mean(values) == expected
        differing += values.mean() != expected
    assert differing > 300


def test_keeps_the_digits_of_a_long_double_and_no_more():
    assert long_mean(np.array([1.0, 2.0**-60, -1.0, 0.0])) == 2.0**-62
    assert long_mean(np.array([1.0, 2.0**-70, -1.0, 0.0])) == 0
