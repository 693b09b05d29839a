"""Functions for the workers to run in tests."""

import os
import subprocess
import sys
import time

import numpy as np


def until_stopped(tag, stop, on_progress):
    on_progress(os.getpid())
    while not stop():
        time.sleep(0.01)
    return f"{tag} stopped"


def deaf_with_a_child(stop, on_progress):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
    on_progress(os.getpid(), child.pid)
    time.sleep(300)


def times_seen(sites, tag, stop, on_progress):
    """Counts on the object itself, so the count starts again if the sites are sent again."""
    sites.table.attrs["seen"] = sites.table.attrs.get("seen", 0) + 1
    return sites.table.attrs["seen"]


def stamp(tag, stop, on_progress):
    print("solvers print, and that must not reach the server's pipe")
    return time.perf_counter_ns()


def exhaust_memory(stop, on_progress):
    return np.ones(2**57, np.uint8)


def echo(places, stop, on_progress):
    on_progress(places)
    return places


def fail_oddly(stop, on_progress):
    raise ValueError(lambda: None)
