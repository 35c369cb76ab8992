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

from heuristics.driver.plugins import HEURISTICS
from tests.oracle import EXAMPLES, ROOT
from vshape import read_jobs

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
    assert (outcome.code, outcome.json["stopped_by"]) == (1, "error")
    assert message in outcome.err


def test_a_dead_worker_leaves_the_others_result(plugins, cli):
    outcome = cli(REPAIRS, "--heuristic", f"{plugins}:dying", "--workers", 2, "--json")
    assert outcome.code == 1
    assert outcome.json["evaluations"] > 0
    assert "seed 0 failed" in outcome.err


def test_threads_never_see_half_a_plug_in(job_file):
    slow = job_file("import time\ntime.sleep(0.2)\ndef late(search): pass\n", "slow.py")
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(HEURISTICS.find, [f"{slow}:late"] * 8))) == 1


def test_a_signal_during_the_lower_bound_leaves_the_plan(cli, tmp_path, monkeypatch):
    def endless_bound(*_):
        signal.raise_signal(signal.SIGINT)
        pytest.fail("the bound was not cut short")

    monkeypatch.setattr("heuristics.driver.result.tight_least_score", endless_bound)
    outcome = cli(
        REPAIRS, "--iterations", 5, "--no-compare-exact", "--json", "--output", tmp_path / "out.csv"
    )
    assert outcome.code == 130
    assert list(read_jobs(tmp_path / "out.csv").instance.names) == outcome.json["order"]


@pytest.mark.parametrize(("option", "table"), [("--setups", "min,A\nA,0\n"), ("--crews", "crew\nAsh\n")])
def test_a_table_beside_the_jobs_is_never_replaced(cli, job_file, option, table):
    path = job_file(table, "table.csv")
    outcome = cli("evaluate", job_file("job,rate,duration\nA,0,1h\n"), option, path, "--output", path)
    assert (outcome.code, path.read_text()) == (2, table)


@pytest.mark.parametrize("cells", ["2027-02-01,2027-03-02", "2027-03-02,TBD"])
def test_a_job_file_loses_no_cell_to_its_plan(cli, job_file, cells):
    path = job_file(f"job,rate,duration,release,due\nA,0,1h,{cells}\nB,0,1h,,2027-03-02\n")
    cli("evaluate", path, "--start-time", "2027-03-01 08:00", "--output", path)
    assert all(cell in path.read_text() for cell in cells.split(","))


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
        assert (code, out, book.read_bytes()) == (2, "", before)
        assert "would replace the input" in err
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
    assert (done.returncode, done.stderr.count(b"\n")) == (1, 1)
    assert b"No space left" in done.stderr
    assert (tmp_path / "out.csv").exists()

    def limited(kind, size, *arguments):
        return subprocess.run(
            [*COMMAND, *arguments],
            capture_output=True,
            cwd=ROOT,
            preexec_fn=lambda: resource.setrlimit(kind, (size, size)),
        )

    done = limited(resource.RLIMIT_FSIZE, 1000, "evaluate", REPAIRS, "--output", tmp_path / "out.xlsx")
    assert done.returncode == 2
    assert b"cannot write" in done.stderr
    assert b"Traceback" not in done.stderr
    huge = job_file("rate,base_time\n" + "".join(f"{job}e900,{job * 7 % 31 + 1}\n" for job in range(1, 41)))
    done = limited(resource.RLIMIT_AS, 650_000 << 10, "exact", huge, "--json")
    assert done.returncode == 0
    assert json.loads(done.stdout)["stopped_by"] == "memory_limit"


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
    assert outcome.code == 0
    assert "No installed font has" in outcome.err
