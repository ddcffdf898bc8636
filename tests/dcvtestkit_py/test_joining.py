import numpy as np
import pandas as pd
import pytest

import dcvtestkit_py as dcv
from dcvtestkit_py import lancer
from rcompat import InputWarning

ANNOTATION = pd.DataFrame({"Sample_Name": ["a", "b"], "level": [1, 2]})
SIGNALS = pd.DataFrame({"Sample_Name": ["a", "b"], "u": [10, 20]})


def test_the_join_has_the_rows_of_r():
    annotation = pd.DataFrame({"Sample_Name": ["b", None, "a", "c"], "C": [1, 2, 3, 4]})
    signals = pd.DataFrame(
        {"Sample_Name": ["a", "b", None, "a", "d"], "u": [1, 2, 3, 4, 5], "v": [1, None, 0, 1, 1]}
    )
    with pytest.warns(InputWarning) as caught:
        table = lancer.create_curve_table(annotation, signals)
    assert [str(each.message) for each in caught] == [
        "Samples in the annotation have no signals, and are left out: 'c'.",
        "Samples in the signals have no annotation, and are left out: 'd'.",
    ]
    assert table["C"].tolist() == [1, 1, 2, 2, 3, 3, 3, 3]
    assert table["Curve_Name"].tolist() == ["u", "v"] * 4
    np.testing.assert_array_equal(table["Signal"], [2, np.nan, 3, 0, 1, 1, 4, 1])


def test_whole_floats_match_integers():
    table = dcv.create_dilution_table(
        ANNOTATION.assign(Sample_Name=[1, 2]), SIGNALS.assign(Sample_Name=[2.0, 1.0])
    )
    assert table["Area"].tolist() == [20, 10]


@pytest.mark.parametrize("join", [dcv.create_dilution_table, lancer.create_curve_table])
@pytest.mark.parametrize(
    ("signals", "options", "message"),
    [
        (SIGNALS.rename(columns={"Sample_Name": "Sample name"}), {}, "Did you mean 'Sample name'"),
        (SIGNALS.assign(note=["", "rerun"]), {}, "'note' must hold numbers, but row 2 has 'rerun'"),
        (SIGNALS.assign(vial=["007", "008"]), {}, "'vial' holds text"),
        (SIGNALS.assign(Sample_Name=[1, 2]), {}, "'Sample_Name' holds text in one table"),
        (SIGNALS[["Sample_Name"]], {}, "has no signals"),
        (SIGNALS, {"signal_var": "level"}, "already has a column 'level'"),
        (SIGNALS, {"signal_var": "z", "column_group": "z"}, "are both 'z'"),
        (SIGNALS, {"common_column": []}, "common_column must name"),
    ],
)
def test_bad_tables_are_refused(join, signals, options, message):
    with pytest.raises(ValueError, match=message):
        join(ANNOTATION, signals, **options)


def test_a_join_that_would_explode_is_refused():
    same = pd.DataFrame({"Sample_Name": ["a"] * 100_000})
    with pytest.raises(ValueError, match="ASSAYPORT_MAX_ROWS"):
        lancer.create_curve_table(same, same.assign(u=1))
