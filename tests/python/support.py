"""Models, and a way to act while pitpn runs."""

import contextlib
import os
import signal
import threading
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[2]
PRODUCER = ROOT / "examples" / "producer_consumer.pitpn"

# The state classes alone soon fail it for `a >= 4`, and never settle the rest. Proofs do.
ENDLESS = """
param a: time
place pile, start = 1, late
transition tick: none -> pile in [1, 1]
transition finish: start -> none in [a, a]
transition alarm: start -> late in [4, 4]
query calm: AG late == 0 and pile != 1/2
"""

# Each value of `x` needs a few classes of its own, and the region has a piece for every third.
COMB = """
param x: int in [0, 17]
param b: time
place left = x
transition take: 3*left -> none in [1, 2]
query emptied: maximize x: AF[0, b] left == 0
"""


def searches():
    """The `pitpn check` processes below this one."""
    found = []
    for process in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            if process.name() == "pitpn" and "check" in process.cmdline():
                found.append(process)
    return found


@contextlib.contextmanager
def meanwhile(attempt):
    """Calls `attempt` until it returns true, which it must do before the block ends."""
    over, succeeded = threading.Event(), threading.Event()

    def watch():
        while not over.wait(0.005):
            with contextlib.suppress(psutil.NoSuchProcess):
                if attempt():
                    return succeeded.set()

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield
    finally:
        over.set()
        watcher.join()
    assert succeeded.is_set()


def ctrl_c_when(is_time):
    """Interrupts Python alone, so that it is up to the package to end its processes."""

    def attempt():
        if not is_time():
            return False
        os.kill(os.getpid(), signal.SIGINT)
        return True

    return meanwhile(attempt)


def has_worked(process):
    return sum(process.cpu_times()[:2]) > 0.3
