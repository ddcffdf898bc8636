import math

import pandas as pd
import pytest
from assayport.validation.cases import Outcome, Tolerance
from assayport.validation.comparing import compare, compare_values
from assayport.validation.values import encode
from hypothesis import given
from hypothesis import strategies as st

TABLE = pd.DataFrame({"name": ["b", "a"], "x": [1.0, 2.0]})


@given(st.floats(1e-100, 1e100), st.sampled_from([1e-9, 1e-3]), st.sampled_from([0, 0.5]))
def test_the_limit_is_atol_plus_rtol_times_the_expected_value(value, rtol, atol):
    allowed, tolerance = atol + rtol * value, Tolerance(rtol, atol)
    assert compare_values(value + 0.99 * allowed, value, tolerance).agrees
    beyond = compare_values(value - 1.01 * allowed, value, tolerance)
    assert not beyond.agrees
    assert beyond.worst.deviation == pytest.approx(1.01 * rtol, rel=1e-4)


@pytest.mark.parametrize(
    ("python", "expected"),
    [
        (math.nan, 1.0),
        (1.0, math.nan),
        (1e308, math.inf),
        (-math.inf, math.inf),
        (1e-300, 0.0),
        ("1", 1.0),
        (1.0, "1"),
        ("NA", None),
        ([1.0, 2.0], 1.0),
        ([1.0], [1.0, 1.0]),
        ("ab", ["a", "b"]),
        ({}, {"a": None}),
        (None, {"a": 1.0}),
        (TABLE[["x", "name"]], TABLE),
        (TABLE.iloc[::-1], TABLE),
        (TABLE.head(1), TABLE),
        (TABLE.to_dict(), TABLE),
    ],
)
def test_these_differ(python, expected):
    assert compare_values(python, expected, Tolerance(rtol=0.1)).mismatches


def test_every_kind_of_missing_value_is_the_same():
    assert compare_values([None, pd.NA, math.nan], [math.nan, None, None], Tolerance()).values == 3


def test_comparing_nothing_is_no_agreement():
    assert not compare_values(TABLE, TABLE, Tolerance(ignore=("name", "x"))).agrees


def test_a_columns_tolerance_reaches_into_it_and_no_further():
    expected, tolerance = {"fit": {"a": 1.0}, "b": 1.0}, Tolerance(columns={"fit": 0.1})
    found = compare_values({"fit": {"a": 1.05}, "b": 1.05}, expected, tolerance)
    assert found.fields == ["result$b"]


def test_a_key_sorts_both_tables():
    python, r = Outcome(TABLE.iloc[::-1], True), Outcome(encode(TABLE), True)
    assert compare(python, r, Tolerance(), key="name").agrees


@pytest.mark.parametrize(
    ("written", "agrees"),
    [
        ({"t/1_a.csv": ['"x",1.0000000001\tNA']}, True),
        ({"t/1_a.csv": ['"x",1.00001\tNA']}, False),
        ({"t/1_a.csv": ['"x","1"\tNA']}, False),
        ({"t/1_a.csv": ['"x",1,NA']}, False),
        ({"t/1_a.csv": ["x,1\tNA"]}, False),
        ({"t/1_a.csv": ['"x",1\tNA', ""]}, False),
        ({"t/u/1_a.csv": ['"x",1\tNA']}, False),
        (dict.fromkeys(["t/1_a.csv", "t/2_a.csv"], ('"x",1\tNA',)), False),
    ],
)
def test_in_files_text_must_be_equal_and_numbers_close(written, agrees):
    r = Outcome(files={"t/*_a.csv": ['"x",1\tNA']})
    assert compare(Outcome(files=written), r, Tolerance()).agrees == agrees


@pytest.mark.parametrize(("tail", "agrees"), [("0.09", True), ("0.11", False)])
def test_a_fitted_curve_is_held_to_a_share_of_its_height(tail, agrees):
    tolerance = Tolerance(curves={"*_fit.csv": 1e-4})
    for name, expected in (("a_fit.csv", agrees), ("a_XIC.csv", False)):
        python, r = (Outcome(files={name: ["1,1000", f"2,{end}"]}) for end in (tail, "0"))
        assert compare(python, r, tolerance).agrees == expected


def test_a_refusal_agrees_only_with_a_refusal():
    refusal, result = Outcome(error=""), Outcome(None, True)
    assert compare(Outcome(error="No."), refusal, Tolerance()).agrees
    assert not compare(result, refusal, Tolerance()).agrees
    assert not compare(refusal, result, Tolerance()).agrees
