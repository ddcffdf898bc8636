import pandas as pd
import pytest
from matplotlib.text import Text

from dcvtestkit_py import lancer

X = [10.0, 20, 40, 60, 80, 100]
Y = [120.0, 230, 410, 560, 660, 720]
GROUPS = ["Curve_Name", "Curve_Batch_Name"]
AWKWARD = ["=1+1", "</script><b>", "$x_1$", "<r>&</r>", "NA", "007", "1E5", "β-Caséine"]


def curve(x=X, y=Y):
    """The three arguments of a function on one curve."""
    return pd.DataFrame({"x": x, "y": y}), "x", "y"


def batch(**curves):
    """The four arguments of a summary, from name=(x, y)."""
    tables = [curve(x, y)[0].assign(name=name) for name, (x, y) in curves.items()]
    return pd.concat(tables), "name", "x", "y"


def long_table(names=None, analytes=4, batches=2):
    annotation, signals, _ = lancer.example_curves(len(names) if names else analytes, batches)
    if names:
        signals.columns = ["Sample_Name", *names]
    return lancer.create_curve_table(annotation, signals)


def judged(table):
    return lancer.evaluate_linearity(lancer.summarise_curve_table(table), GROUPS)


def first_row(table):
    return table.iloc[0].to_dict()


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text) if text.get_text()]


def close(expected, rel=1e-9):
    """Numbers within `rel`, and equal text, alone or in a mapping or a sequence."""
    if isinstance(expected, dict):
        return {name: close(value, rel) for name, value in expected.items()}
    if isinstance(expected, list | tuple) and any(isinstance(v, str) for v in expected):
        return type(expected)(close(value, rel) for value in expected)
    if isinstance(expected, str):
        return expected
    return pytest.approx(expected, rel=rel, abs=0, nan_ok=True)
