"""Which ruling on a defect, if any, explains why a call differs from R.

Each rule asks for the defect's cause in the input, and for its sign in the outcomes. A difference
that no rule claims is a mismatch, also where a defect without a rule lies behind it.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .cases import Case, Outcome, Tolerance
from .comparing import Comparison, compare_values
from .values import decode

_STATISTICS_OF_A_CURVE = 9
_INTENSE, _FAINT = 1e10, 1e-5


@dataclass(frozen=True)
class _Difference:
    function: str
    arguments: dict[str, Any]
    r: Outcome
    python: Outcome
    found: Comparison
    tolerance: Tolerance

    @property
    def table(self) -> pd.DataFrame:
        tables = (value for value in self.arguments.values() if isinstance(value, pd.DataFrame))
        return next(tables, pd.DataFrame())

    @property
    def table_of_fits(self) -> Any:
        value = self.python.value
        return value["correlations"] if isinstance(value, Mapping) else value

    def column(self, argument: str, *defaults: str) -> "pd.Series[Any]":
        names = [self.arguments.get(argument), *defaults]
        return next((self.table[name] for name in names if name in self.table), pd.Series())

    def only_r_stops(self, message: str = "") -> bool:
        return self.python.error is None and self.r.error is not None and message in self.r.error


def _nothing_to_estimate(d: _Difference) -> bool:
    if not (d.only_r_stops() or (d.python.error is None and d.r.value is None)):
        return False
    estimates = d.python.value.filter(regex=r"^(Clint|Papp_.*)$")
    has_failed_row = estimates.shape[1] and estimates.isna().all(axis=1).any()
    return bool(d.python.value.empty or has_failed_row)


def _top_level_below_nine(d: _Difference) -> bool:
    return d.only_r_stops() and bool(d.column("", "CONCENTRATION").max() < 9)


def _constant_signal(d: _Difference) -> bool:
    groups = np.atleast_1d(d.arguments.get("grouping_variable", [])).tolist()
    keys = [d.table[name] for name in groups] or np.zeros(len(d.table))
    constant = (d.column("signal_var", "Area").groupby(keys, dropna=False).nunique() == 1).sum()
    only_blanked = all(pair.python == "NA" for pair in d.found.differences)
    return only_blanked and bool(d.found.mismatches <= constant * _STATISTICS_OF_A_CURVE)


def _integers_overflow(d: _Difference) -> bool:
    levels = d.column("conc_var", "Concentration", "Dilution_Percent")
    cubes = re.search("adl|cubic", d.function) or d.arguments.get("details")
    overflows = levels.dtype.kind == "i" and int(levels.abs().max()) ** (3 if cubes else 2) >= 2**31
    return overflows and d.python.error is None


def _missing_concentration(d: _Difference) -> bool:
    gaps = d.column("conc_var", "Concentration", "Dilution_Percent").hasnans
    return gaps and d.only_r_stops("missing value where TRUE/FALSE needed")


def _integral_of_one_point(d: _Difference) -> bool:
    return bool(np.size(d.arguments["x"]) == 1 and d.python.value == 0)


def _intense_peak(d: _Difference) -> bool:
    only_r_fails = d.found.fields == ["result$res"] and d.found.differences[0].expected == "NA"
    return only_r_fails and bool(np.max(d.arguments["MS"]) >= _INTENSE)


def _faint_peak(d: _Difference) -> bool:
    if not all(field.startswith("result$res$") for field in d.found.fields):
        return False
    ours, theirs = d.python.value["res"], decode(d.r.value)["res"]
    is_closer = ours["deviance"] < theirs["deviance"]
    return is_closer and bool(np.max(d.arguments["MS"]) <= _FAINT)


def _no_curve_has_a_fit(d: _Difference) -> bool:
    if not d.only_r_stops():
        return False
    table = d.table_of_fits
    unfitted = table["ec_50"].isna() if "ec_50" in table else pd.Series([True])
    # In parallel, one piece without a fit is enough.
    return bool(unfitted.all() or (unfitted.any() and d.only_r_stops("In index")))


def _only_the_groups_column_moved(d: _Difference) -> bool:
    ours, theirs = d.python.value, decode(d.r.value)
    if not (isinstance(ours, pd.DataFrame) and isinstance(theirs, pd.DataFrame)):
        return False
    others = [[name for name in t if name != d.arguments["grouping"]] for t in (ours, theirs)]
    return (
        others[0] == others[1] and compare_values(ours[theirs.columns], theirs, d.tolerance).agrees
    )


def _centring_one_value(d: _Difference) -> bool:
    return d.only_r_stops() and bool(pd.notna(np.ravel(d.arguments["x"])).sum() == 1)


def _p_value_of_zero(d: _Difference) -> bool:
    return d.only_r_stops("score = ") and bool((d.table_of_fits["anova_pval"] == 0).any())


RULES: tuple[tuple[str, str, Callable[[_Difference], bool]], ...] = (
    ("tk-14", r"calc_\w+_point", _nothing_to_estimate),
    ("lobd-09", "linear_quantlim", _top_level_below_nine),
    ("dcv-04", r"dcvtestkit_py.*(summar|mandel|concavity|adl|quad|cubic)", _integers_overflow),
    ("dcv-05", r"dcvtestkit_py\.(get|summarise|calculate)", _constant_signal),
    ("dcv-08", "lancer", _missing_concentration),
    ("msana-20", "trapz", _integral_of_one_point),
    ("msana-23", "fit[12]D", _intense_peak),
    ("msana-23", "fit[12]D", _faint_peak),
    ("protti-13", "fit_drc_4p", _no_curve_has_a_fit),
    ("protti-15", "fit_drc_4p", _only_the_groups_column_moved),
    ("protti-16", "scale_protti", _centring_one_value),
    ("protti-19", "fit_drc_4p", _p_value_of_zero),
)


def ruling_for(case: Case, python: Outcome, comparison: Comparison) -> str | None:
    """Return the id of the defect whose repair in the port explains a difference."""
    if comparison.agrees:
        return None
    call = case.call
    difference = _Difference(
        call.function, call.arguments(), case.expected, python, comparison, case.tolerance
    )
    for ruling, functions, applies in RULES:
        if re.search(functions, call.name) and applies(difference):
            return ruling
    return None
