"""Every analysis on synthetic examples with a known truth."""
