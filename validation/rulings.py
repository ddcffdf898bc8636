"""Which ruling on a defect, if any, explains why a call differs from R."""

from .cases import Case, Outcome
from .comparing import Comparison


def ruling_for(case: Case, python: Outcome, comparison: Comparison) -> str | None:
    """Return the id."""
    return None
