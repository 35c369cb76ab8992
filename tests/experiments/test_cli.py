import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import suppress
from decimal import Decimal
from xml.etree import ElementTree

import pytest

from experiments import FAMILIES, generate
from experiments.families import is_shop
from tests import oracle
from tests.oracle import EXAMPLES, ROOT
from vshape import Schedule, decimal_string, read_jobs

PAPER, REPAIRS = EXAMPLES / "paper-example-4.csv", EXAMPLES / "repairs.csv"
COMMAND = [sys.executable, "-m", "run_heuristic"]


def test_the_main_job(cli):
    code, out, _ = cli(PAPER)
    assert code == 0
    for expected in ("802256260296011006014", "optimal (proven)", "V-shaped", "25.5% below"):
        assert expected in out


def test_json_is_one_object_with_the_documented_keys(cli):
    found = cli(REPAIRS, "--json", "--seed", 3, "--iterations", 50).json
    instance = read_jobs(REPAIRS).instance
    total = oracle.total(instance, map(instance.names.index, found["order"]))
    assert Decimal(found["objective"]) == total
    assert found["proven_optimal"]
    assert found["problem"] == "general"
    assert (found["format_version"], found["seed"], found["iterations"], found["stopped_by"]) == (
        3,
        3,
        50,
        "iterations",
    )
    assert found["evaluations"] > 0
    assert found["seconds"] > 0


def test_a_miss_shows_its_exact_gap_and_no_proof_is_claimed_without_one(cli):
    missed = [PAPER, "--start", "given", "--iterations", 0]
    assert "a gap of 0.343 to the optimum, 802256260296011006014" in cli(*missed).out
    assert cli(*missed, "--json").json["gap"] == "0.342768"
    unproven = cli(PAPER, "--no-compare-exact", "--json").json
    assert not unproven["proven_optimal"]
    assert unproven["optimum"] is None
    assert Decimal(unproven["lower_bound"]) < Decimal(unproven["objective"])


def test_a_long_schedule_is_shortened(cli, job_file):
    out = cli(job_file(" ".join(map(str, range(3000)))), "--iterations", 5).out
    assert "2,988 more" in out
    assert "e+9127" in out
    assert "a gap of at most" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.csv"], "missing.csv: cannot be read"),
        ([PAPER, "--heuristic", "nope"], "unknown heuristic"),
        ([PAPER, "--param", "tenure"], "KEY=VALUE"),
        ([PAPER, "--param", "patience=0"], "patience must be"),
        ([PAPER, "--workers", "0"], "--workers"),
        ([PAPER, "--start-time", "soon"], "start time"),
        ([PAPER, "--time-limit", "99", "--output", "no/such/folder.csv"], "cannot write"),
        ([PAPER, "--time-limit", "99", "--plot", "picture.gif"], "must end in"),
        ([REPAIRS, "--neighborhood", "v-shift"], "base times differ"),
        (["analyze", REPAIRS], "analyze needs equal base times"),
        (["exact", PAPER, "--gap", "-1"], "the gap"),
        (["exact", PAPER, "--time-limit", "nan"], "the time limit"),
        (["generate", "--family", "paper", "--jobs", "99"], "1 to 98 jobs"),
        (["experiment", "--jobs", "ten"], "not 'ten'"),
        ([PAPER, "--objective", "nope"], "unknown objective"),
        (["exact", PAPER, "--objective", "norm:0.5"], "is below 1"),
        (["evaluate", PAPER, "--objective", "tardiness"], "needs due dates"),
        (["front", PAPER, "--objective", "makespan"], "against the makespan"),
        ([PAPER, "--column", "colour=rate"], "a column's role is"),
        (["report", "nowhere"], "holds no experiment"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(cli, arguments, message):
    code, out, err = cli(*arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_a_run_can_be_continued_from_its_output(cli, tmp_path, suffix):
    path = tmp_path / f"out.{suffix}"
    first = cli(REPAIRS, "--start-time", "2.5", "--output", path, "--json").json
    for again in (
        cli("evaluate", path, "--json"),
        cli(path, "--start", "given", "--iterations", 0, "--json"),
    ):
        assert (again.json["order"], again.json["objective"]) == (first["order"], first["objective"])


def test_names_stay_text_on_the_screen_and_in_pictures(cli, job_file, tmp_path):
    jobs = job_file('job,rate\n[red]x[/],1\n$a^$,2\n"a\x1b[2Jb",3\n:smile:,4\n屋,5\n')
    out = cli(jobs, "--start", "given", "--plot", tmp_path / "p.svg").out
    assert all(text in out for text in ("[red]x[/]", "$a^$", r"a\x1b[2Jb", ":smile:"))
    assert "\x1b" not in out
    assert ElementTree.parse(tmp_path / "p.svg").getroot().tag.endswith("svg")


@pytest.mark.parametrize(
    ("rates", "suffix", "mark"), [(range(1000), "png", b"\x89PNG"), (["1e900", 0], "pdf", b"%PDF")]
)
def test_pictures_of_huge_totals(cli, job_file, tmp_path, rates, suffix, mark):
    picture = tmp_path / f"p.{suffix}"
    assert (
        cli(
            job_file(" ".join(map(str, rates))), "--start", "random", "--iterations", 20, "--plot", picture
        ).code
        == 0
    )
    assert picture.read_bytes().startswith(mark)


def test_exact(cli, job_file):
    jobs = job_file(cli("generate", "--family", "u0.1", "--jobs", 60).out)
    proven, cut = cli("exact", jobs, "--json").json, cli("exact", jobs, "--json", "--time-limit", 0).json
    assert proven["proven_optimal"]
    assert (cut["proven_optimal"], cut["stopped_by"]) == (False, "time_limit")
    assert Decimal(cut["lower_bound"]) < Decimal(proven["lower_bound"]) <= Decimal(proven["objective"])
    assert "optimal (proven)" in cli("exact", REPAIRS).out


def test_analyze(cli, job_file):
    found = cli("analyze", job_file("(10, 9, 6, 5, 2, 3, 4, 7, 8)"), "--coefficients", "--json").json
    assert (found["v1"], found["vd"], found["v2"], found["given_order"]["second_condition"]) == (
        128,
        126,
        20,
        True,
    )
    large = job_file(" ".join(map(str, range(1, 15_000))))
    assert cli("analyze", large, "--json").json["v2"] is None
    assert "Out of reach" in cli("analyze", large).out
    assert "more than 2 jobs" in cli("analyze", job_file("1 2")).out


def test_paper(cli, tmp_path):
    found = cli("paper", "--json", "--plot", tmp_path / "figure.png").json
    assert [example["v2"] for example in found["examples"]] == [20, 1066, 2060, 1214, 3380]
    assert all(all(example["agrees"].values()) for example in found["examples"])
    assert [row["jobs"] for row in found["table_1"]] == list(range(6, 17))
    assert (tmp_path / "figure.png").exists()


@pytest.mark.parametrize("family", [name for name in FAMILIES if not is_shop(name)])
def test_generate(cli, job_file, family):
    printed = read_jobs(job_file(cli("generate", "--family", family, "--jobs", 12, "--seed", 4).out)).instance
    assert printed == generate(family, 12, 4) != generate(family, 12, 5)
    assert printed.is_unit != family.startswith(("general", "due", "repeated"))


def test_generated_instances_do_not_change_between_releases():
    totals = [
        decimal_string(Schedule(generate(family, 10, 1)).total, 12) for family in ("u1", "paper", "general")
    ]
    assert totals == ["378.656702654", "1.61316644014e+15", "7700.62897281"]


def test_list(cli):
    out = cli("list").out
    assert all(
        text in out
        for text in (
            "late-acceptance",
            "tenure=3",
            "block-shift.longest=3",
            "inside-out",
            "u0.01",
            "norm:P",
            "late-jobs",
        )
    )


def test_workers_add_up_and_are_reproducible(cli, job_file):
    options = [
        job_file(cli("generate", "--jobs", 60).out),
        "--heuristic",
        "annealing",
        "--iterations",
        300,
        "--json",
    ]
    singles = [cli(*options, "--seed", seed).json for seed in (5, 6)]
    both = cli(*options, "--seed", 5, "--workers", 2).json
    assert both["order"] == min(singles, key=lambda run: Decimal(run["objective"]))["order"]
    assert both["evaluations"] == sum(run["evaluations"] for run in singles)


def test_a_failing_plug_in_still_gives_the_best_so_far(cli, job_file):
    plugin = job_file("def broken(search):\n    print('noise')\n    1 / 0\n", "plugin.py")
    outcome = cli(PAPER, "--heuristic", f"{plugin}:broken", "--json")
    assert (outcome.code, outcome.json["stopped_by"]) == (1, "error")
    assert "ZeroDivisionError" in outcome.err


def test_standard_input_and_a_closed_pipe():
    done = subprocess.run(
        [*COMMAND, "-", "--json"], input=b"3 1 2", capture_output=True, cwd=ROOT, check=True
    )
    assert b'"order": ["1", "3", "2"]' in done.stdout
    with subprocess.Popen(
        [*COMMAND, "generate", "--jobs", "50000"], stdout=-1, stderr=-1, cwd=ROOT
    ) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.parametrize("workers", ["1", "2"])
def test_progress_on_a_terminal_and_ctrl_c(workers):
    terminal, child_side = pty.openpty()
    process = subprocess.Popen(
        [*COMMAND, PAPER, "--time-limit", "120", "--workers", workers],
        stdout=subprocess.PIPE,
        stderr=child_side,
        cwd=ROOT,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "80"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(child_side)
    shown = b""
    while b"iterations, best" not in shown:
        shown += os.read(terminal, 4096)
    process.send_signal(signal.SIGINT)
    with suppress(OSError):
        while chunk := os.read(terminal, 4096):
            shown += chunk
    os.close(terminal)
    out = process.communicate()[0].decode()
    assert process.returncode == 130
    assert "802256260296011006014" in out
    assert "stopped by Ctrl-C" in out
    assert b"Traceback" not in shown, shown.decode().partition("Traceback")[2]


def test_help_and_the_problem_package_do_not_load_numba():
    code = "import sys, run_heuristic, vshape; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


def test_due_dates_and_release_times_are_shown_and_honoured(cli, job_file, tmp_path):
    jobs = job_file("job,rate,base_time,weight,release_time,due_date\nA,0,2,1,50,51\nB,0.5,1,1,,\n")
    out = cli(jobs, "--objective", "total", "--plot", tmp_path / "p.png").out
    assert all(
        text in out
        for text in ("late by", "wait", "1 of 2 jobs", "--objective tardiness", "optimal (proven)")
    )
    found = cli(jobs, "--objective", "lateness", "--json").json
    assert (found["objective"], found["objective_name"], found["late_jobs"]) == ("1", "lateness", {"A": "1"})
    earlier = cli("exact", jobs, "--objective", "lateness", "--ignore-column", "release_time", "--json").json
    assert (earlier["objective"], earlier["certified_gap"], earlier["warnings"]) == ("-49", "0", [])


def test_a_schedule_is_shown_in_the_form_of_its_times(cli, job_file):
    jobs = job_file("job,rate,duration,weight,due\nA,0,1:30,1,09:00\n")
    out = cli("evaluate", jobs, "--start-time", "08:00", "--objective", "tardiness").out
    assert all(text in out for text in ("08:00", "09:30", "by 30m"))


def test_warnings_stand_out_and_options_settle_them(cli, job_file):
    jobs = job_file("job,rate,Duración\nA,1,5\nB,2,3\n")
    assert "WARNING: Not used: the column 'Duración'" in cli(jobs).out
    assert len(cli(jobs, "--json").json["warnings"]) == 1
    settled = cli(jobs, "--column", "base_time=Duración", "--json").json
    assert (settled["warnings"], settled["objective"]) == ([], "14")


def test_a_loose_bound_is_called_loose(cli, job_file):
    jobs = job_file(cli("generate", "--family", "due", "--jobs", 60).out)
    out = cli(jobs, "--objective", "tardiness", "--start", "random", "--iterations", 0).out
    assert "says nothing against this schedule" in out
    assert "a gap of" not in out


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_front(cli, tmp_path, suffix):
    found = cli(
        "front", REPAIRS, "--json", "--output", tmp_path / f"f.{suffix}", "--plot", tmp_path / "f.png"
    ).json
    assert found["complete"]
    assert set(found["front"][0]) == {"order", "objective", "makespan"}
    assert found["front"][-1]["objective"] == cli("exact", REPAIRS, "--json").json["objective"]
    assert (tmp_path / f"f.{suffix}").stat().st_size > 500 < (tmp_path / "f.png").stat().st_size
    assert "approximate" in cli("front", REPAIRS, "--time-limit", 0).out


@pytest.mark.parametrize("command", [[], ["exact"], ["experiment"]])
def test_help_has_its_options_under_headings(cli, command):
    text = cli(*command, "--help").out
    assert text.index("For a planner: who works") < text.index("\n  --hours") < text.index("Results:")
    assert set(re.findall(r"--[a-z-]+", text.partition("Other options:")[2])) <= {"--help", "--version"}
