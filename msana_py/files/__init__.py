"""The files that MS-Ana reads and writes."""
