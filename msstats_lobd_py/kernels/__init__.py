"""The compiled inner loops. Importing any of these modules loads numba."""
