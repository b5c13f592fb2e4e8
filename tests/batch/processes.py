"""Programs that tests start and stop."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager

_QUIET = ("--host", "127.0.0.1", "--no-dashboard")


@contextmanager
def running(module, *arguments, **environment):
    process = subprocess.Popen(
        [sys.executable, "-m", module, *map(str, arguments)],
        stderr=subprocess.DEVNULL,
        env=os.environ | environment,
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def scheduler(folder, **environment):
    """Gives its process and its address."""
    note = folder / "scheduler.json"
    places = ("--port", 0, "--dashboard-address", "127.0.0.1:0", "--scheduler-file", note)
    with running("dask", "scheduler", *_QUIET, *places, **environment) as process:
        wait_for(lambda: note.exists() and note.read_text().endswith("}"))
        yield process, json.loads(note.read_text())["address"]


def worker(address, **environment):
    return running("dask", "worker", address, *_QUIET, "--nthreads", 1, "--no-nanny", **environment)
