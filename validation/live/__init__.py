"""The R side of a comparison: the originals, run through rpy2 in a process of their own."""
