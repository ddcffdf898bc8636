"""What R gave the originals: random numbers, rounding, tables, data files and parallel loops."""

from rcompat.alerts import AssayWarning, InputWarning, KnownDefectWarning
from rcompat.defects import Defect
from rcompat.parallel import cluster
from rcompat.reading import file_format, read_table
from rcompat.rng import RandomStream, set_seed
from rcompat.rounding import round, signif

__all__ = [
    "AssayWarning",
    "Defect",
    "InputWarning",
    "KnownDefectWarning",
    "RandomStream",
    "cluster",
    "file_format",
    "read_table",
    "round",
    "set_seed",
    "signif",
]
