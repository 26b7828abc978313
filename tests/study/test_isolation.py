"""A bad replicate costs only itself, and a user's fits are seeded and timed."""

import errno
import os
import random
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

from loreg.study.fitting import fitting
from loreg.study.methods import METHODS, Method
from loreg.study.paper.replicates import run_batch
from loreg.study.runner.isolation import attempts, start_time_limit
from loreg.study.runner.jobs import logged
from loreg.study.settings import Setting


def fail(error):
    raise error


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda: os.kill(os.getpid(), signal.SIGKILL), "Crash: the process was ended by SIGKILL"),
        (lambda: sys.exit(3), "Crash: the process exited with status 3"),
        (lambda: (start_time_limit(0.05), time.sleep(100)), "Time limit: no result after 0.05 s"),
        (lambda: fail(TimeoutError("slow")), "TimeoutError: slow"),
        (lambda: os.listdir("absent"), "FileNotFoundError"),  # noqa: PTH208
    ],
)
def test_the_other_replicates_are_kept_and_the_log_says_which_failed(fault, cause, tmp_path):
    with logged(tmp_path / "log"):
        found = list(attempts(lambda k: fault() if k % 2 else -k, range(4), "mine", isolate=True))
    assert [(each.replicate, each.result) for each in found] == [
        (0, 0),
        (1, None),
        (2, -2),
        (3, None),
    ]
    assert [each.outcome.error.startswith(cause) for each in found] == [False, True] * 2
    assert "Fitting mine, replicate 3" in (tmp_path / "log").read_text()


@pytest.mark.parametrize("isolate", [False, True])
def test_a_full_disk_stops_the_job(isolate):
    with pytest.raises(OSError, match="full"):
        list(attempts(lambda k: fail(OSError(errno.ENOSPC, "full")), [0], "", isolate=isolate))


def test_one_fork_serves_a_batch_and_a_time_limit_ends_what_it_started():
    def work(replicate):
        if replicate == 2:
            start_time_limit(0.05)
            time.sleep(100)
        return os.getpid(), subprocess.Popen(["sleep", "100"]).pid

    first, second, _ = (each.result for each in attempts(work, range(3), "", isolate=True))
    assert first[0] == second[0] != os.getpid()
    _, left = psutil.wait_procs([p for p in psutil.process_iter() if p.pid == first[1]], 1)
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in left)


class Noisy:
    def __init__(self, random_state=None):
        self.rng = np.random.default_rng(random_state)

    def fit(self, X):
        draws = [self.rng.random(), random.random(), np.random.random(), 1]  # noqa: NPY002
        self.precision_ = np.diag(draws)


MINE = Method("", lambda: Noisy, dict, code="1", is_custom=True, takes_random_state=True)


def test_random_fits_follow_from_the_seed_and_not_from_the_batch(monkeypatch):
    monkeypatch.setitem(METHODS, "mine", MINE)

    def losses(seed, replicates):
        setting = Setting("gaussian", "band", 20, 4, seed)
        return run_batch(setting, "mine", replicates, arguments={})[0]["frobenius"].tolist()

    first = losses(0, range(3))
    assert losses(0, range(1, 3)) == first[1:]
    assert len({*first, *losses(1, range(3))}) == 6


@pytest.mark.parametrize("is_left_running", [False, True])
def test_the_time_of_a_child_process_counts(is_left_running):
    program = "import time\nwhile time.process_time() < 0.2: pass\nprint(flush=True)\ninput()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with fitting(MINE, {}, np.random.default_rng(0)) as timed:
        child = subprocess.Popen([sys.executable, "-c", program], **pipes)
        child.stdout.readline() if is_left_running else child.communicate(b"\n")
    if is_left_running:
        child.communicate(b"\n")
    assert timed.seconds > 0.17
