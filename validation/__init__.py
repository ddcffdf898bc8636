"""Proof, on the user's own installation, that the ports agree with R."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .crosschecks import Crosscheck, crosscheck, crosschecking
    from .live.session import RSession
    from .results import Validation
    from .running import validate
    from .searching import Search, search

__all__ = [
    "Crosscheck",
    "RSession",
    "Search",
    "Validation",
    "crosscheck",
    "crosschecking",
    "search",
    "validate",
]

_HOMES = {
    "Crosscheck": "crosschecks",
    "crosscheck": "crosschecks",
    "crosschecking": "crosschecks",
    "RSession": "live.session",
    "Search": "searching",
    "search": "searching",
    "Validation": "results",
    "validate": "running",
}


def __getattr__(name: str) -> Any:
    # Every command line imports this package, and --help must not wait for pandas.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
