"""Hypothesis strategies for valid but awkward calls: one module, with ``CALLS``, for each port."""
