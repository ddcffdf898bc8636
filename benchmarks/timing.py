"""Times a call inside its own process, and leaves the outcome in ``measured.bin``.

The file holds doubles: CPU seconds, wall seconds, peak memory in KiB, then the numbers to compare.
This module needs only NumPy, because CurveCurator's environment uses it too.
"""

import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

NOT_INSTALLED = 3
_MOST_RUNS = 9
_ENOUGH_SECONDS = 3


def record(call: Callable[[], Any], compared: Callable[[], Any] | None = None) -> None:
    """Record the median cost of `call`. A quick call's first run only loads its compiled code."""
    costs: list[tuple[float, float]] = []
    while len(costs) < _MOST_RUNS and sum(cpu for cpu, _ in costs[1:]) < _ENOUGH_SECONDS:
        numbers = None  # The earlier result must not count towards the peak.
        cpu, wall = time.process_time(), time.perf_counter()
        numbers = call()
        costs.append((time.process_time() - cpu, time.perf_counter() - wall))
        if costs[0][0] > 10 * _ENOUGH_SECONDS:
            break
    peak = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    flat = np.asarray(compared() if compared else numbers, dtype=np.float64).ravel(order="F")
    np.concatenate([np.median(costs[1:] or costs, axis=0), [peak], flat]).tofile("measured.bin")
