import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dcvtestkit_py
from dcvtestkit_py import lancer
from dcvtestkit_py.numerics.curves import Curves
from dcvtestkit_py.numerics.linearity import line_statistics
from tests.dcvtestkit_py.builders import X, Y, close, curve


@pytest.mark.shared
def test_the_line_meets_the_certified_values_of_nist(shared):
    text = (shared / "data/nist/Norris.dat").read_text()
    y, x = np.loadtxt(text.rpartition("Data:")[2].splitlines()[1:], unpack=True)

    def certified(label):
        return float(re.search(rf"^\s*{label}\s+(-?[\d.]+)", text, re.MULTILINE)[1])

    for fit_line in (dcvtestkit_py.create_dil_linear_model, lancer.create_linear_model):
        fit = fit_line(*curve(x, y))
        assert fit["coefficients"] == close([certified("B0"), certified("B1")], 1e-11)
        sigma = np.sqrt((fit["residuals"] ** 2).sum() / fit["df.residual"])
        assert sigma == close(certified("Standard Deviation"), 1e-11)
    unrounded = line_statistics(Curves(x, y, np.zeros(36, dtype=int), 1))
    assert unrounded["r2_linear"][0] == close(certified("R-Squared"), 1e-13)
    assert unrounded["r_corr"][0] ** 2 == close(certified("R-Squared"), 1e-13)


@given(st.integers(0, 2**32), st.integers(5, 30))
def test_fits_agree_with_numpy(seed, size):
    x, y = np.random.default_rng(seed).uniform(1, 100, (2, size))
    fits = [lancer.create_linear_model, lancer.create_quad_model, lancer.create_cubic_model]
    for degree, fit in enumerate(fits, start=1):
        expected, found = np.polynomial.Polynomial.fit(x, y, degree), fit(*curve(x, y))
        assert found["coefficients"] == close(expected.convert().coef, 1e-7)
        assert found["fitted.values"] == pytest.approx(expected(x))
        assert (found["rank"], found["df.residual"]) == (degree + 1, size - degree - 1)


@pytest.mark.parametrize(
    ("x", "in_r"),
    [
        ([1, 1, 2, 2, 3, 3], [-240, 467.5, -52.5, np.nan]),
        (np.divide(X, 10) + 20000, [-1.35113194520607e06, 67.5616438356459, np.nan, np.nan]),
        (
            np.divide(X, 10) + 10000,
            [-3.47039039305586e08, 51993.9640005953, np.nan, -1.729005991e-4],
        ),
        ([0] * 6, [450, np.nan, np.nan, np.nan]),
    ],
)
def test_powers_are_left_out_where_lm_leaves_them_out(x, in_r):
    assert lancer.create_cubic_model(*curve(x, Y))["coefficients"] == close(in_r, 1e-8)


def test_a_fit_needs_a_finite_point():
    with pytest.raises(ValueError, match="no row with both 'x' and 'y'"):
        lancer.create_linear_model(*curve([1, np.nan], [np.nan, 2]))
    with pytest.raises(ValueError, match="'y' is infinite in row 2"):
        dcvtestkit_py.create_dil_quad_model(pd.DataFrame({"x": [1, 2], "y": [1, np.inf]}), "x", "y")
