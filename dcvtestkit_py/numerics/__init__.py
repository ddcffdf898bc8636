"""The statistics of all curves at once, on arrays. Both versions of the original share them."""
