"""A dask scheduler with two workers on loopback, and a way to lose one of them."""

import os
import signal
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager


@contextmanager
def local_cluster():
    from distributed import LocalCluster

    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with warnings.catch_warnings():
        for noise in (DeprecationWarning, ResourceWarning):
            warnings.simplefilter("ignore", noise)
        with LocalCluster(n_workers=2, **options) as local:
            yield local


@contextmanager
def killing_a_busy_worker(local):
    """Kill the first worker that gets a task inside the block, which must happen."""
    with local.get_client() as client:
        processes = client.run(os.getpid)

    def kill():
        deadline = time.monotonic() + 120
        while time.monotonic() < deadline:
            for address, worker in list(local.scheduler.workers.items()):
                if worker.processing:
                    os.kill(processes[address], signal.SIGKILL)
                    return True
            time.sleep(0.002)
        return False

    with ThreadPoolExecutor(1) as pool:
        killed = pool.submit(kill)
        yield
    assert killed.result()
