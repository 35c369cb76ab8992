import csv
import json
import shutil
import subprocess
import sys
import time
from dataclasses import replace

import pandas
import pytest
from matplotlib.figure import Figure
from scipy import stats

from examples.own_objective import SquaredTardiness
from experiments import Configuration, Experiment, report, run_experiment
from experiments.batch import statistics
from experiments.batch.cases import cases_of
from experiments.batch.folder import Folder
from experiments.plots import plot_gaps_by_size, plot_hit_rates
from run_heuristic.activity import Activity
from run_heuristic.progress import new_display
from tests import oracle
from tests.oracle import EXAMPLES, ROOT
from vshape import InputError

QUIET = {"progress": False, "plot_formats": ()}
SMALL = Experiment(
    families=["u1", "general"],
    jobs=[9],
    instances=3,
    heuristics=["hill-climbing", "annealing", "tabu"],
    iterations=60,
    repeats=2,
    seed=1,
)
ARGUMENTS = "--families u1,general --jobs 9 --instances 3"
ARGUMENTS += " --heuristics hill-climbing,annealing,tabu --iterations 60 --repeats 2 --seed 1"


def rows(folder):
    """runs.csv without its timings."""
    table = csv.DictReader((folder / "runs.csv").read_text().splitlines())
    return [{key: value for key, value in row.items() if "seconds" not in key} for row in table]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one-worker")
    run_experiment(SMALL, folder, **QUIET)
    return folder


def instance_in(folder, name):
    return next(case.instance for case in Folder(folder).cases() if case.name == name)


def test_the_table_says_what_the_stored_orders_are_worth(finished):
    assert len(rows(finished)) == 36
    for row in rows(finished)[:18:2]:
        instance = instance_in(finished, row["instance"])
        stored = (row["schedule_file"], f"optima/{row['instance']}.json")
        orders = (json.loads((finished / name).read_text())["order"] for name in stored)
        own, best = (oracle.total(instance, map(instance.names.index, order)) for order in orders)
        assert (row["hit"], float(row["objective"])) == (str(own == best), pytest.approx(float(own)))


def test_two_workers_give_the_same_results(finished, tmp_path, cli):
    assert (
        cli("experiment", *ARGUMENTS.split(), "--workers", 2, "--plot-format", "none", "--out", tmp_path).code
        == 0
    )
    assert rows(tmp_path) == rows(finished)


def test_like_configurations_tie_on_every_instance(tmp_path):
    twins = [Configuration(name, "annealing", start="random") for name in ("one", "two")]
    found = run_experiment(replace(SMALL, heuristics=twins, iterations=5), tmp_path, **QUIET)
    assert [(pair.wins, pair.ties, pair.losses) for pair in found.comparisons] == [(0, 6, 0)]
    assert len({run.seed for run in found.runs}) == 12


def test_all_neighborhoods_begin_at_the_same_random_start(tmp_path):
    chosen = [Configuration(name, "tabu", name, "random") for name in ("mirror", "shift")]
    found = run_experiment(replace(SMALL, families="u1", heuristics=chosen, iterations=0), tmp_path, **QUIET)
    assert len({(run.instance, run.repeat, run.objective) for run in found.runs}) == 6


def test_default_is_the_heuristic_that_suits_each_instance(tmp_path):
    found = run_experiment(replace(SMALL, families="u1", heuristics=["default", "tabu"]), tmp_path, **QUIET)
    assert len({(run.instance, run.repeat, run.evaluations) for run in found.runs}) == 6


def test_notices_reach_the_report_and_the_table(tmp_path):
    def talking(search):
        search.notice("I ran in Python.")

    found = run_experiment(replace(SMALL, heuristics=[talking], instances=1), tmp_path, **QUIET)
    assert found.notices == {"I ran in Python.": ["talking"]}
    assert "talking: I ran in Python." in (tmp_path / "summary.md").read_text()
    assert {row["notices"] for row in rows(tmp_path)} == {"I ran in Python."}


def test_a_heuristics_counts_are_columns_of_the_table(tmp_path):
    def counting(search):
        search.count("repairs"), search.count("repairs")

    run_experiment(replace(SMALL, heuristics=[counting, "tabu"], instances=1), tmp_path, **QUIET)
    assert {(row["heuristic"], row["count_repairs"]) for row in rows(tmp_path)} == {
        ("counting", "2"),
        ("tabu", "0"),
    }


def test_a_report_as_a_frame_has_the_tables_rows_and_columns(finished):
    frame, table = report(finished, plot_formats=()).to_frame(), pandas.read_csv(finished / "runs.csv")
    assert list(frame.columns) == list(table.columns)
    assert list(frame.objective) == pytest.approx(list(table.objective))


def test_a_batch_shows_each_stage_with_a_clock_that_runs():
    display = new_display()
    current = Activity(display, None, None)
    list(current.track([1], 1, "optima"))
    next(current.track([1, 2], 2, "runs"))
    assert [(task.description, task.finished) for task in display.tasks] == [("runs", False)]


def test_a_killed_batch_resumes_with_nothing_lost_or_doubled(finished, tmp_path):
    # The child stalls after its tenth run, so that the kill always lands in the middle.
    code = f"""
import time
from tests.experiments.test_batch import SMALL, run_experiment
def stalling(items, total, desc):
    for done, item in enumerate(items):
        time.sleep(600 * (done == 10))
        yield item
run_experiment(SMALL, {str(tmp_path)!r}, workers=2, progress=stalling)
"""
    with subprocess.Popen([sys.executable, "-c", code], cwd=ROOT, stderr=subprocess.DEVNULL) as child:
        while child.poll() is None and len(list(tmp_path.glob("runs/*.json"))) < 10:
            time.sleep(0.05)
        with pytest.raises(InputError, match="another experiment is running"):
            run_experiment(SMALL, tmp_path)
        child.kill()
    torn, *kept = sorted(tmp_path.glob("runs/*.json"))
    before = [file.read_bytes() for file in kept]
    torn.write_bytes(torn.read_bytes()[:-25])
    assert report(tmp_path, plot_formats=()).missing == 27
    run_experiment(SMALL, tmp_path, **QUIET)
    assert rows(tmp_path) == rows(finished) and [file.read_bytes() for file in kept] == before


def test_an_interrupted_run_is_not_recorded(tmp_path):
    def interrupted(search):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_experiment(replace(SMALL, heuristics=["tabu", interrupted]), tmp_path, **QUIET)
    assert [row["heuristic"] for row in rows(tmp_path)] == ["tabu", "tabu"]


def test_other_settings_and_other_folders_are_refused(finished, tmp_path):
    with pytest.raises(InputError, match="iterations is 60 there but 61 here"):
        run_experiment(replace(SMALL, iterations=61), finished)
    changed = [*SMALL.heuristics[:2], Configuration("tabu", start="random")]
    with pytest.raises(InputError, match=r"heuristics.tabu.start is \"greedy\" there"):
        run_experiment(replace(SMALL, heuristics=changed), finished)
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="not empty"):
        run_experiment(SMALL, tmp_path)


@pytest.fixture(scope="module")
def cut_short(tmp_path_factory):
    """Most of these runs miss."""
    chosen = [Configuration(each.name, start="random") for each in SMALL.heuristics]
    run_experiment(
        replace(SMALL, heuristics=chosen, iterations=1), out := tmp_path_factory.mktemp("short"), **QUIET
    )
    return out


def test_report_rebuilds_the_tables_and_draws_figures_for_a_column(cut_short, tmp_path, cli):
    shutil.copytree(
        cut_short, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("runs.csv", "summary.*")
    )
    assert "Paired comparisons" in cli("report", tmp_path, "--plot-format", "svg").out
    for name in ("runs.csv", "summary.md", "summary.tex"):
        assert (tmp_path / name).read_text() == (cut_short / name).read_text()
    for name in ("hit-rates", "gaps-by-size", "convergence-by-evaluations", "family-general/hit-rates"):
        assert 'width="237.6pt"' in (tmp_path / f"{name}.svg").read_text()


def test_the_plots_against_size_show_the_summaries(cut_short):
    found = report(cut_short, plot_formats=())
    summaries = [found.by_group["general", 9, name] for name in found.names]
    hits = plot_hit_rates(found, Figure().add_subplot(), family="general").get_lines()
    assert [line.get_ydata()[0] for line in hits] == [100 * each.hits / 6 for each in summaries]
    gap = plot_gaps_by_size(found, Figure().add_subplot(), family="general").get_lines()[1].get_ydata()[0]
    own = [run.gap for run in found.runs if (run.family, run.heuristic) == ("general", "annealing")]
    assert 10**gap == pytest.approx(float(sum(own) / 6))


def test_toml_files_plug_ins_and_failures(tmp_path, cli):
    shutil.copy(EXAMPLES / "repairs.csv", tmp_path / "=jobs.csv")
    (tmp_path / "mine.py").write_text("def broken(search):\n    raise RuntimeError('boom')\n")
    (tmp_path / "study.toml").write_text(
        'files = ["=jobs.csv"]\niterations = 20\n[configurations."=a_b|$c^$ [red]"]\nheuristic = "tabu"\n'
        'neighborhood = ["block-shift"]\nparams = { tenure = 1, block-shift.longest = 4 }\n'
        '[configurations.bad]\nheuristic = "mine.py:broken"\n'
    )
    for _ in range(2):
        code, out, err = cli(
            "experiment", tmp_path / "study.toml", "--plot-format", "none", "--out", tmp_path / "out"
        )
        good, bad = rows(tmp_path / "out")
        assert code == 1 and "boom" in err and "=a_b|$c^$ [red]" in out
    assert (good["instance"], good["error"], bad["error"], bad["hit"]) == (
        "'=jobs.csv",
        "",
        "RuntimeError: boom",
        "False",
    )
    assert r"=a\_b\|\$c^\$ \[red\]" in (tmp_path / "out" / "summary.md").read_text()
    assert (
        r"=a\_\allowbreak{}b\textbar{}\$c\textasciicircum{}\$"
        in (tmp_path / "out" / "summary.tex").read_text()
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job = 3", "no setting 'job'"),
        ("jobs = [", "study.toml"),
        ("repeats = 0", "repeats"),
        ("[configurations.a]\nbegin = 1", "no setting 'begin'"),
    ],
)
def test_bad_settings(job_file, text, message):
    with pytest.raises(InputError, match=message):
        Experiment.from_toml(job_file(text, "study.toml"))


def test_an_unproven_reference_is_never_a_hit(tmp_path):
    settings = Experiment(
        families="u0.1",
        jobs=40,
        instances=2,
        heuristics=["tabu", "alternating"],
        iterations=400,
        exact_time_limit=0,
    )
    found = run_experiment(settings, tmp_path, **QUIET)
    assert {(run.reference, run.hit) for run in found.runs} == {("best_known", False)}
    assert found.overall["tabu"].hit_interval is None and found.overall["tabu"].worst_log10_gap == float(
        "-inf"
    )
    assert all(-12 < run.log10_gap_to_bound < -3 for run in found.runs)
    assert "no proven optimum" in (tmp_path / "summary.md").read_text()


def test_the_interval_is_scipys_for_single_runs(finished):
    runs = [
        run
        for run in report(finished, plot_formats=()).runs
        if run.heuristic == "annealing" and run.repeat == 1
    ]
    summary = statistics.summarise(runs)
    assert summary.hit_interval == pytest.approx(tuple(stats.binomtest(summary.hits, 6).proportion_ci()))


def test_an_experiment_grows_without_running_anything_twice(finished, tmp_path):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    before = {file: file.read_bytes() for file in tmp_path.glob("runs/*.json")}
    grown = replace(SMALL, jobs=[9, 5], instances=4, heuristics=[*SMALL.heuristics, "grasp"])
    found = run_experiment(grown, tmp_path, **QUIET)
    assert (len(found.runs), found.missing) == (2 * 2 * 4 * 4 * 2, 0)
    assert all(file.read_bytes() == contents for file, contents in before.items())


def test_a_published_benchmark_is_scored_against_its_values(job_file, tmp_path, cli):
    sets = job_file("2 1 3  1 1 1  2 3 6\n4 4 4  1 2 3  1 1 1\n", "wt3.txt")
    options = [
        "--format",
        "or-library",
        "--heuristics",
        "dynasearch,tabu",
        "--evaluations",
        500,
        "--plot-format",
        "svg,pdf",
    ]
    out = cli(
        "experiment",
        sets,
        *options,
        "--best-known",
        job_file("0\n30\n", "best.txt"),
        "--out",
        tmp_path / "out",
    ).out
    assert [(row["objective"], row["best_hit"]) for row in rows(tmp_path / "out")[::2]] == [
        ("0", "True"),
        ("34", "False"),
    ]
    assert "1/2*" in out and "0/0" not in out and "Run on:" in out and not list(tmp_path.glob("out/optima/*"))
    assert {file.suffix for file in tmp_path.glob("out/profiles.*")} == {".svg", ".pdf"}
    cli(
        "experiment",
        sets,
        *options,
        "--optima",
        job_file("name,value\nwt3-2,34\nwt3-1,0\n"),
        "--out",
        tmp_path / "out",
    )
    assert report(tmp_path / "out", plot_formats=()).overall["tabu"].hits == 2 and not list(
        tmp_path.glob("out/gaps.*")
    )


def test_an_own_generator_start_and_objective_from_toml(job_file, tmp_path):
    shutil.copy(EXAMPLES / "own_objective.py", tmp_path)
    job_file(
        "def mine(jobs, seed):\n"
        "    return {'rate': [0.1] * jobs, 'duration': range(1, jobs + 1), 'due': [seed % 3] * jobs}\n"
        "def backwards(instance, rng):\n    return range(len(instance))[::-1]\n",
        "parts.py",
    )
    settings = job_file(
        'families = ["parts.py:mine"]\njobs = [4]\ninstances = 1\n'
        'objective = "own_objective.py:SquaredTardiness"\n'
        "time_per_job = 0\n[configurations.still]\n"
        'heuristic = "hill-climbing"\nstart = "parts.py:backwards"\n',
        "study.toml",
    )
    run_experiment(Experiment.from_toml(settings), tmp_path / "out", **QUIET)
    (tmp_path / "own_objective.py").unlink()
    (run,) = report(tmp_path / "out", plot_formats=()).runs
    instance = instance_in(tmp_path / "out", run.instance).with_objective(SquaredTardiness)
    assert run.gap == oracle.score(instance, [3, 2, 1, 0]) / oracle.least_score(instance) - 1 > 0


def test_negative_values_are_scored(tmp_path):
    settings = Experiment(
        families="due:0:0", jobs=6, instances=3, heuristics=["dynasearch"], iterations=0, objective="lateness"
    )
    found = run_experiment(replace(settings, files=[EXAMPLES / "due-dates.csv"]), tmp_path, **QUIET)
    assert all(run.gap >= 0 for run in found.runs) and any(
        float(row["objective"]) < 0 for row in rows(tmp_path)
    )


def test_a_number_of_machines_does_not_replace_those_of_a_family():
    (case,) = cases_of(Experiment(families="setups", jobs=4, instances=1, reading={"machines": 5}))
    assert len(case.instance.machines) == 5
    with pytest.raises(InputError, match=r"machines of its own.*speeds:5"):
        cases_of(Experiment(families="speeds", reading={"machines": 5}))
