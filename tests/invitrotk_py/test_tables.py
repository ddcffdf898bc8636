import numpy as np
import pandas as pd
import pytest

import invitrotk_py as tk
from tests.invitrotk_py.builders import changed, level2, of


def test_summary_counts_pairs_of_compound_and_calibration():
    table = level2("uc")
    table = changed(table, of(table, "T1", 2), Calibration=2)
    assert tk.summarize_table(table, req_types=["T1", "AF"]) == {
        "N.chems": 3,
        "N.obs": 102,
        "N.meas": 4,
        "N.complete": 2,
        "repeat.chems": ["Example 2"],
        "incomplete.chems": ["EXAMPLE0002"],
    }
    plain = tk.summarize_table(level2("uc"))
    assert (plain["N.complete"], plain["repeat.chems"], plain["incomplete.chems"]) == (
        0,
        None,
        None,
    )


def test_names_are_joined_and_sorted_by_identifier():
    table = pd.DataFrame(
        {"DTXSID": ["b", "a", "b", None], "Compound.Name": list("xyzw"), "Lab": [7.0, 1, np.nan, 2]}
    )
    found = tk.create_chem_table(table, lab_compound_col="Lab")
    assert found.to_numpy().tolist() == [["y", "a", "1"], ["x, z", "b", "7, NA"]]
    with pytest.raises(ValueError, match=r"no column 'Lab\.Compound\.Name'"):
        tk.create_chem_table(table)


def test_each_method_has_a_row_and_rows_without_one_are_left_out():
    table = changed(level2("uc", 2), 0, Analysis_Method="GCMS")
    found = tk.create_method_table(changed(table, of(table, compound=2), Analysis_Method=""))
    assert found["Analysis.Method"].tolist() == ["GCMS", "LCMS"]
    assert found.iloc[0].tolist() == [
        *("Example 1", "EXAMPLE0001", "GCMS", "Simulated", "MRM", "Labelled standard")
    ]
