"""Level 1: a raw table under the standard column names, with its responses."""
