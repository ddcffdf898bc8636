"""Level 4: Bayesian estimates of Fup and Clint, with R's draws, on JAGS or on a native sampler."""

from invitrotk_py.level4.draws import short_chain, to_arviz
from invitrotk_py.level4.functions import calc_clint, calc_fup_red, calc_fup_uc

__all__ = ["calc_clint", "calc_fup_red", "calc_fup_uc", "short_chain", "to_arviz"]
