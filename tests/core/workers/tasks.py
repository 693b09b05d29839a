"""Work for the batch tests. A worker imports it by name, which it cannot do with a test module."""

import os
import signal
import time

from emsp_core import InputError

arrivals = []


class Counted:
    """Notes each time that it is unpickled in a process."""

    def __reduce__(self):
        return _arrive, ()


def _arrive():
    arrivals.append(1)
    return Counted()


def count_arrivals(shared, task, stop):
    print("noise on standard output")
    return os.getpid(), len(arrivals)


def wait_for_stop(folder, task, stop):
    (folder / str(os.getpid())).touch()
    while task != "quick" and not stop():
        time.sleep(0.02)
    return "best so far"


def die_once(folder, task, stop):
    if task == 2 and not (folder / "died").exists():
        (folder / "died").touch()
        die(folder, task, stop)
    return task * task


def die(shared, task, stop):
    os.kill(os.getpid(), signal.SIGKILL)


def refuse(shared, task, stop):
    raise InputError(f"Task {task} is bad.")
