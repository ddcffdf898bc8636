"""The port."""

from rcompat import set_seed

__all__ = ["set_seed"]
