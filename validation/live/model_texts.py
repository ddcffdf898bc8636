"""Draws from the original's own JAGS text, beside the draws from ours."""

import importlib.util

from invitrotk_py.level4 import short_chain

from ..cases import Call, Tolerance
from ..comparing import Comparison, compare_values
from .process import NotRunError
from .session import RSession

_MODELS = {
    "calc_fup_red": ("red", "fup_RED_model"),
    "calc_fup_uc": ("uc", "UC_PPB_model"),
    "calc_clint": ("clint", "Clint_model"),
}
_CHAINS = (1, 2)
_ITERATIONS = 500


def compare_draws(call: Call, session: RSession, tolerance: Tolerance) -> Comparison:
    """Sample a Level 4 call's data briefly from both texts, and compare every draw."""
    if importlib.util.find_spec("pyjags") is None:
        raise NotRunError("pyjags is not installed, so the original's JAGS text cannot be run.")
    assay, name = _MODELS[call.function]
    original, table = session.text(call.package, name), call.arguments()["data_in"]
    ours, theirs = (
        {
            f"chain {chain}": short_chain(
                assay, table, model=model, engine="jags", chain=chain, iterations=_ITERATIONS
            )
            for chain in _CHAINS
        }
        for model in (None, original)
    )
    return compare_values(ours, theirs, tolerance)
