"""Times CurveCurator's standard fit on ``table.csv`` in the working folder."""

import sys

import numpy as np
import pandas as pd

from benchmarks.timing import NOT_INSTALLED, record

try:
    from curve_curator.models import LogisticModel, MeanModel
    from curve_curator.quantification import fit_model
except ImportError:
    sys.exit(NOT_INSTALLED)

_FIT = {"type": "OLS", "speed": "standard", "control_fold_change": False}
_TEST = {"optimized_dofs": True, "scale": 1.0, "loc": 0.12}
_MOLAR_PER_UNIT = 1e-9


def fit_all(table: pd.DataFrame) -> dict[str, float]:
    """Return each peptide's EC50, from its intensities as ratios to the mean control."""
    found = {}
    for peptide, rows in table.groupby("peptide"):
        dosed = rows[rows["dose"] > 0]
        ratios = dosed["intensity"] / rows.loc[rows["dose"] == 0, "intensity"].mean()
        log_doses = np.log10(dosed["dose"].to_numpy() * _MOLAR_PER_UNIT)
        model = LogisticModel()
        model.set_boundaries(log_doses)
        pec50, *_ = fit_model(ratios, log_doses, MeanModel(), model, _FIT, _TEST)
        found[peptide] = 10**-pec50 / _MOLAR_PER_UNIT
    return found


if __name__ == "__main__":
    table, responders = pd.read_csv("table.csv"), pd.read_csv("responders.csv")["peptide"]
    record(lambda: responders.map(fit_all(table)))
