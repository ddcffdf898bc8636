"""Small inputs for the tests of protti_py."""

import warnings

import numpy as np
import pandas as pd

import protti_py
from rcompat import AssayWarning, RandomStream

DOSES = (0, 1, 3, 10, 30, 100, 300, 1000)
COLUMNS = {"sample": "sample", "grouping": "peptide", "response": "intensity", "dose": "dose"}
PARAMETERS = ["hill_coefficient", "min_model", "max_model", "ec_50"]


def curve(
    name, *, hill=1.5, low=15, high=18, ec_50=20, doses=DOSES, noise=0.1, seed=1, replicates=3
):
    dose = np.repeat(np.array(doses, dtype=float), replicates)
    with np.errstate(divide="ignore"):
        expected = low + (high - low) / (1 + (dose / ec_50) ** hill)
    return pd.DataFrame(
        {
            "sample": [f"s{i:02}" for i in range(dose.size)],
            "peptide": name,
            "dose": dose,
            "intensity": np.round(RandomStream(seed).rnorm(dose.size, expected, noise), 3),
        }
    )


def thinned(points, doses, keep=1):
    """Leave only the first `keep` replicates at `doses`."""
    lost = points["dose"].isin(doses) & (points.groupby("dose").cumcount() >= keep)
    return points.assign(intensity=points["intensity"].mask(lost))


def table(*curves):
    return pd.concat(curves, ignore_index=True)


def noting(function, *args, **kwargs):
    """Return a call's result, and its warnings by defect id or else by text."""
    with warnings.catch_warnings(record=True, action="always", category=AssayWarning) as caught:
        result = function(*args, **kwargs)
    return result, [getattr(each.message, "defect_id", str(each.message)) for each in caught]


def fit_noting(data, function=protti_py.fit_drc_4p, **options):
    return noting(function, data, **(COLUMNS | options))


def fit(data, function=protti_py.fit_drc_4p, **options):
    return fit_noting(data, function, **options)[0]


def row(result, name):
    return result.set_index("peptide").loc[name]


def flat(result):
    return result.drop(columns=["plot_curve", "plot_points"])


def assert_same(first, second):
    pd.testing.assert_frame_equal(flat(first), flat(second), check_exact=True)
    for column in ("plot_curve", "plot_points"):
        for a, b in zip(first[column], second[column], strict=True):
            np.testing.assert_array_equal(a, b)
