"""Some originals paste a user's text into R code. Text that could run there is never sent."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from .process import NotRunError

# Without brackets, quotes or an operator that assigns or calls, a formula can only name columns.
_UNSAFE_IN_FORMULA = re.compile(r"[^\w. /-]")
_UNSAFE_IN_QUOTES = re.compile(r'["`\\]')


def refuse_text_that_r_would_run(package: str, function: str, args: Mapping[str, Any]) -> None:
    """Raise `NotRunError` if the original would parse any of these arguments as more than text."""
    checks: list[tuple[Any, re.Pattern[str]]] = []
    if package.startswith("dcvtestkit_py"):
        if not re.fullmatch(r"validate_\w+|create_\w+_table", function):
            runs_kroll = "kroll" in function or args.get("details")
            quoted = package.endswith("lancer") and not runs_kroll
            pattern = _UNSAFE_IN_QUOTES if quoted else _UNSAFE_IN_FORMULA
            checks += [(args.get(name), pattern) for name in ("conc_var", "signal_var")]
    elif function.endswith("drc_4p"):
        checks += [(args.get(name), _UNSAFE_IN_FORMULA) for name in ("response", "dose")]
    elif isinstance(rules := args.get("exclusion_info"), pd.DataFrame):
        names = [part for cell in rules.get("Variables", ()) for part in str(cell).split("|")]
        checks += [(names, _UNSAFE_IN_FORMULA), (list(rules.get("Values", ())), _UNSAFE_IN_QUOTES)]
    for value, pattern in checks:
        for text in value if isinstance(value, list) else [value]:
            if isinstance(text, str) and pattern.search(text):
                raise NotRunError(
                    f"R's {function} would read {text!r} as code, so it was not sent."
                )
