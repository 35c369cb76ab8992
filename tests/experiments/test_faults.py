"""Signals, dead and hung workers, full disks, spoilt caches and careless outputs."""

import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import xlsxwriter

from experiments import Experiment, run_experiment
from heuristics.driver.plugins import HEURISTICS
from tests.oracle import EXAMPLES, ROOT
from vshape import InputError, InputWarning, read_jobs

REPAIRS = EXAMPLES / "repairs.csv"
COMMAND = [sys.executable, "-m", "run_heuristic"]
PLUGINS = """
import os, pathlib, sys
from helper_beside import descend_once

def announcing(search):
    descend_once(search)
    pathlib.Path(__file__).with_name(f"ready{search.seed}").touch()
    while search.step():
        pass

def dying(search):
    os._exit(3) if search.seed != 1 else descend_once(search)

def hanging(search):
    while True:
        pass

def leaving(search):
    sys.exit(0)

def fine(search):
    descend_once(search)
"""


@pytest.fixture
def plugins(job_file):
    job_file("from heuristics import descend as descend_once\n", "helper_beside.py")
    return job_file(PLUGINS, "plugins.py")


@pytest.mark.parametrize(
    ("number", "workers"), [(signal.SIGTERM, 1), (signal.SIGHUP, 1), (signal.SIGTERM, 2)]
)
def test_a_signal_ends_a_search_with_its_output(number, workers, plugins, tmp_path):
    options = [
        "--heuristic",
        f"{plugins}:announcing",
        "--time-limit",
        "200",
        "--workers",
        str(workers),
        "--json",
    ]
    with subprocess.Popen(
        [*COMMAND, REPAIRS, *options, "--output", tmp_path / "out.csv"],
        stdout=subprocess.PIPE,
        cwd=ROOT,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and len(list(tmp_path.glob("ready*"))) < workers:
            time.sleep(0.05)
        process.send_signal(number), process.send_signal(number)
        found = json.loads(process.communicate()[0])
    assert (process.returncode, found["stopped_by"]) == (128 + number, "interrupt")
    assert list(read_jobs(tmp_path / "out.csv").instance.names) == found["order"]


@pytest.mark.parametrize(
    ("name", "message"), [("hanging", "ignored the time limit"), ("leaving", "sys.exit(0)")]
)
def test_a_plug_in_that_hangs_or_exits_still_gives_a_schedule(name, message, plugins, cli):
    outcome = cli(REPAIRS, "--heuristic", f"{plugins}:{name}", "--time-limit", 0.1, "--json")
    assert (outcome.code, outcome.json["stopped_by"]) == (1, "error") and message in outcome.err


def test_a_dead_worker_leaves_the_others_result(plugins, cli):
    outcome = cli(REPAIRS, "--heuristic", f"{plugins}:dying", "--workers", 2, "--json")
    assert outcome.code == 1 and outcome.json["evaluations"] > 0 and "seed 0 failed" in outcome.err


@pytest.fixture
def cluster():
    from distributed import LocalCluster

    addresses = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, threads_per_worker=4, host="127.0.0.1", **addresses) as running:
        yield running


def batch_of(plugins):
    names = [f"{plugins}:{name}" for name in ("dying", "hanging", "fine")]
    return Experiment(files=[REPAIRS], heuristics=[*names, "tabu"], time_limit=0.05)


def check_that_only_the_bad_runs_failed(found):
    assert [run.error is None for run in found.runs] == [False, False, True, True]
    assert "status 3" in found.runs[0].error and "beyond its time limit" in found.runs[1].error


@pytest.mark.parametrize("workers", [1, 2])
def test_a_run_that_dies_or_hangs_fails_alone(workers, plugins, tmp_path):
    check_that_only_the_bad_runs_failed(
        run_experiment(batch_of(plugins), tmp_path / "out", workers=workers, progress=False)
    )


def test_dask_says_when_it_has_no_workers_and_survives_bad_runs(cluster, plugins, tmp_path):
    options = {"out": tmp_path / "out", "scheduler": cluster.scheduler_address, "progress": False}
    with (
        pytest.warns(InputWarning, match="has no workers"),
        pytest.raises(InputError, match="has no workers"),
    ):
        run_experiment(batch_of(plugins), wait_for_workers=0.1, **options)
    cluster.scale(1), cluster.wait_for_workers(1)
    check_that_only_the_bad_runs_failed(run_experiment(batch_of(plugins), **options))


def test_threads_never_see_half_a_plug_in(job_file):
    slow = job_file("import time\ntime.sleep(0.2)\ndef late(search): pass\n", "slow.py")
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(HEURISTICS.find, [f"{slow}:late"] * 8))) == 1


def test_an_input_is_never_replaced_by_less(cli, tmp_path, job_file):
    with xlsxwriter.Workbook(book := tmp_path / "mine.xlsx") as workbook:
        workbook.add_worksheet().write_column(0, 0, ["rate", 1, 2])
        workbook.add_worksheet().write(0, 0, "Keep me")
    (link := tmp_path / "link.xlsx").symlink_to(book)
    commented = shutil.copy(REPAIRS, tmp_path)
    for arguments in (
        [book, "--output", book],
        ["exact", book, "--output", link],
        ["evaluate", commented, "--output", commented],
    ):
        before = book.read_bytes()
        code, out, err = cli(*arguments)
        assert (code, out, book.read_bytes()) == (2, "", before) and "would replace the input" in err
    for suffix in ("csv", "json", "xlsx"):
        own = tmp_path / f"best.{suffix}"
        assert cli(book, "--output", own).code == cli(own, "--start", "given", "--output", own).code == 0
    assert cli("front", own, "--output", own).code == 2


@pytest.mark.skipif(sys.platform != "linux", reason="It needs /dev/full and limits on a process.")
def test_a_full_disk_and_little_memory_end_in_words(tmp_path, cli, job_file):
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [*COMMAND, "evaluate", REPAIRS, "--output", tmp_path / "out.csv"],
            stdout=full,
            stderr=-1,
            cwd=ROOT,
        )
    assert (done.returncode, done.stderr.count(b"\n")) == (1, 1) and b"No space left" in done.stderr
    assert (tmp_path / "out.csv").exists()

    def limited(kind, size, *arguments):
        return subprocess.run(
            [*COMMAND, *arguments],
            capture_output=True,
            cwd=ROOT,
            preexec_fn=lambda: resource.setrlimit(kind, (size, size)),
        )

    done = limited(resource.RLIMIT_FSIZE, 1000, "evaluate", REPAIRS, "--output", tmp_path / "out.xlsx")
    assert done.returncode == 2 and b"cannot write" in done.stderr and b"Traceback" not in done.stderr
    huge = job_file("rate,base_time\n" + "".join(f"{job}e900,{job * 7 % 31 + 1}\n" for job in range(1, 41)))
    done = limited(resource.RLIMIT_AS, 650_000 << 10, "exact", huge, "--json")
    assert done.returncode == 0 and json.loads(done.stdout)["stopped_by"] == "memory_limit"


KERNELS = {
    "outer.py": "from neighborhoods.kernels import kernel\nfrom inner import inner\n"
    "@kernel\ndef outer(x):\n    return inner(x)\n"
    "print(outer(1), sum(outer.stats.cache_hits.values()))\n",
    "inner.py": "from numba.extending import register_jitable\nSTEP = 1\n"
    "@register_jitable\ndef inner(x):\n    return x + STEP\n",
}


def test_the_cache_follows_what_is_inlined_and_survives_damage(job_file, tmp_path):
    outer, inner = (job_file(text, name) for name, text in KERNELS.items())

    def run(cache=tmp_path / "cache"):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
        return subprocess.run(
            [sys.executable, outer], env=environment, capture_output=True, text=True
        ).stdout.split()

    with ThreadPoolExecutor(2) as pool:
        assert {first for first, _ in pool.map(lambda _: run(), range(2))} == {"2"}
    assert run() == ["2", "1"]
    inner.write_text(inner.read_text().replace("STEP = 1", "STEP = 5"))
    assert run() == ["6", "0"]
    forms = list((tmp_path / "cache").rglob("*.nbc"))
    assert len(forms) == 2  # One for each step.
    for stored in forms:
        stored.write_bytes(b"")
    assert run() == ["6", "0"]
    for stored in forms:
        stored.unlink(), stored.mkdir()  # Not even root can write a file there.
    assert run() == ["6", "0"]


def test_a_missing_font_is_said(cli, job_file, tmp_path):
    outcome = cli(
        "evaluate", job_file("job,rate\n\U00020bb7\U000f0000,1\nB,2\n"), "--plot", tmp_path / "p.png"
    )
    assert outcome.code == 0 and "No installed font has" in outcome.err
