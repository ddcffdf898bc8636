"""protti's real experiment, against R's recorded result."""

import runpy

import numpy as np
import pytest

import protti_py
from tests.protti_py.builders import PARAMETERS, noting

pytestmark = pytest.mark.shared
NAME = "eg_precursor_id"


@pytest.fixture(scope="module")
def case(shared):
    checker = runpy.run_path(str(shared / "check_cases.py"))
    recorded = checker["load"](shared / "cases/protti_py/rapamycin_whole/case.json.gz")
    arguments = {name: checker["decode"](value) for name, value in dict(recorded["args"]).items()}
    return arguments, checker["decode"](recorded["expect"]["value"]).set_index(NAME)


def test_the_fits_and_ranks_are_rs(case):
    arguments, expected = case
    found = noting(protti_py.fit_drc_4p, **arguments)[0].set_index(NAME).loc[expected.index]
    fitted = expected["ec_50"].notna()
    assert (fitted.sum(), expected["rank"].count()) == (616, 18)
    assert found["ec_50"].notna().equals(fitted)
    columns = [*PARAMETERS, "correlation"]
    agree = np.isclose(found[fitted][columns], expected[fitted][columns], rtol=1e-6, atol=0)
    assert agree.all(axis=1).mean() >= 0.99
    np.testing.assert_array_equal(found["rank"], expected["rank"])


def test_every_corrected_fit_exists_and_is_as_good_as_rs(case):
    arguments, expected = case
    both, _ = noting(protti_py.fit_drc_4p, **arguments, include_models=True, corrected=True)
    assert len(both["fit_objects"]) == 862
    assert "no_fit" not in both["fit_objects"].values()
    found = both["correlations"].set_index(NAME)

    def rss(name, result):
        hill, low, high, ec_50 = result.loc[name, PARAMETERS]
        y, x = found.loc[name, "plot_points"].to_numpy().T
        with np.errstate(all="ignore"):
            return np.sum((y - low - (high - low) / (1 + np.exp(hill * np.log(x / ec_50)))) ** 2)

    ratios = [rss(name, found) / rss(name, expected) for name in expected["ec_50"].dropna().index]
    assert np.max(ratios) <= 1.01
    assert found.loc[expected["rank"].dropna().index, "passed_filter"].all()


def test_data_loads_the_experiment(shared):
    table = protti_py.data("rapamycin_dose_response", folder=shared / "data/protti")
    assert (len(table), table["r_condition"].nunique()) == (24804, 9)
    with pytest.raises(ValueError, match="Did you mean"):
        protti_py.data("rapamycin_dose")
