import numpy as np
import pytest

import invitrotk_py as tk

BLOCKS = {
    "file": "a.xlsx",
    "sheet": "S",
    "skip_rows": [2, 8.0],
    "date": "010224",
    "compound": ["A", "B"],
    "istd": "I",
    "col_names_loc": 1,
    "sample": "Name",
    "type": "Type",
    "peak": "Area",
    "istd_peak": "IS",
    "conc": "Conc",
    "analysis_param": "RT",
}


def test_single_values_are_repeated_and_further_columns_follow():
    catalog = tk.create_catalog(**BLOCKS, num_rows=[6, None], additional_info={"T": ["x", "y"]})
    assert list(catalog) == [*tk.data("std.catcols")["std.catcols"], "Number.Data.Rows", "T"]
    assert catalog["File"].tolist() == ["a.xlsx", "a.xlsx"]
    assert catalog["Skip.Rows"].tolist() == [2, 8]
    assert tk.check_catalog(catalog) is None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"istd": None}, "also needs 'istd'"),
        ({"istd": ["a", "b", "c"]}, "2 values for 3 rows"),
        ({"date": 10224}, "'Date' must hold text, but row 1 has 10224"),
        ({"skip_rows": "2"}, "'Skip.Rows' must hold numbers"),
        ({"additional_info": {"T": "x"}}, "the catalog's 2 rows"),
        ({"additional_info": "x"}, "DataFrame, or a mapping"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        tk.create_catalog(**BLOCKS | change)


def test_tk_17_an_empty_cell_is_named():
    catalog = tk.create_catalog(**BLOCKS).assign(Sheet=["S", np.nan])
    with pytest.raises(ValueError, match="row 2 has no 'Sheet'"):
        tk.check_catalog(catalog)
