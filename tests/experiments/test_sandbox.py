"""A worker's own subprocesses end with it, and never hold up the parent."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from contextlib import closing, suppress

import psutil
import pytest

from experiments.sandbox import Lost, Sandbox, start_clock

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="It needs fork and signals.")
LONG = 600


@pytest.fixture
def sandbox():
    with closing(Sandbox()) as box:
        yield box


def starter(way):
    """A closure, since the worker cannot import this file."""

    def start():
        if way == "fork":
            child = multiprocessing.get_context("fork").Process(target=time.sleep, args=(LONG,))
            child.start()
            return child.pid
        return subprocess.Popen(["sleep", str(LONG)], start_new_session=way == "session").pid

    return start


def ends(child):
    with suppress(psutil.NoSuchProcess):
        for _ in range(1000):
            if child.status() == psutil.STATUS_ZOMBIE:
                break
            time.sleep(0.02)
        else:
            child.kill()
            return False
    return True


@pytest.mark.parametrize("way", ["fork", "program"])
def test_the_death_of_a_worker_is_seen_while_its_child_lives(way, sandbox):
    child = psutil.Process(sandbox.call(starter(way)))
    with pytest.raises(Lost, match="status 3"):
        sandbox.call(lambda: os._exit(3), seconds=1)
    assert ends(child) and sandbox.call(lambda: "a new worker") == "a new worker"


def test_a_hung_worker_is_ended_with_all_its_children(sandbox):
    children = [psutil.Process(sandbox.call(starter(way))) for way in ("fork", "program", "session")]
    with pytest.raises(Lost, match="still running"):
        sandbox.call(lambda: (start_clock(), time.sleep(LONG)), seconds=0.1)
    assert [ends(child) for child in children] == [True] * 3


def test_the_set_up_does_not_count_against_the_limit(sandbox):
    sandbox.call(start_clock)
    assert sandbox.call(lambda: time.sleep(0.8) or "done", seconds=0.3) == "done"


def test_sigterm_spares_the_worker_but_not_its_children(sandbox):
    worker = sandbox.call(os.getpid)
    *children, last = (psutil.Process(sandbox.call(starter(way))) for way in ("fork", "program", "program"))
    for pid in (worker, *(child.pid for child in children)):
        os.kill(pid, signal.SIGTERM)
    assert [ends(child) for child in children] == [True] * 2 and sandbox.call(os.getpid) == worker
    sandbox.close()
    assert ends(last)
