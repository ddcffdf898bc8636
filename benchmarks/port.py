"""Times one workload of the port in the working folder: ``port WORKLOAD [ENGINE]``."""

import importlib.util
import pickle
import sys
import warnings
from functools import partial
from pathlib import Path

from benchmarks.timing import NOT_INSTALLED, record
from benchmarks.workloads import WORKLOADS

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    workload, engine = WORKLOADS[sys.argv[1]], sys.argv[2:]
    if engine and importlib.util.find_spec("pyjags") is None:
        sys.exit(NOT_INSTALLED)
    inputs = pickle.loads(Path("inputs.pickle").read_bytes())
    compared = partial(workload.compared, inputs) if workload.compared else None
    record(partial(workload.run, inputs, *engine), compared)
