"""Level 0: from a catalog of workbooks to one raw table."""
