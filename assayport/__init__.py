"""Five R tools for mass-spectrometry assays, in Python: the command line and its workflows."""

from importlib.metadata import version

__version__ = version("assayport")
