import csv
import json
import shutil
import subprocess
import sys
import time
from dataclasses import replace

import pytest
from gmpy2 import mpq
from scipy import stats

from examples.own_objective import SquaredTardiness
from experiments import Configuration, Experiment, report, run_experiment
from experiments.batch import statistics
from experiments.batch.folder import Folder
from tests import oracle
from tests.oracle import EXAMPLES, ROOT
from vshape import InputError, read_jobs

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
    run_experiment(SMALL, folder, progress=False)
    return folder


def test_the_folder_holds_what_the_table_says(finished):
    assert len(rows(finished)) == 36 and len({row["seed"] for row in rows(finished)}) == 36
    for row in rows(finished)[:18:2]:
        instance = read_jobs(finished / "instances" / f"{row['instance']}.json").instance
        stored = (row["schedule_file"], f"optima/{row['instance']}.json")
        own, best = (
            oracle.total(
                instance, map(instance.names.index, json.loads((finished / name).read_text())["order"])
            )
            for name in stored
        )
        assert row["hit"] == str(own == best) and float(row["objective"]) == pytest.approx(float(own))
    manifest = json.loads((finished / "manifest.json").read_text())
    assert (manifest["format_version"], manifest["settings"]["iterations"]) == (
        1,
        60,
    ) and "numba" in manifest["packages"]


def test_two_workers_give_the_same_results(finished, tmp_path, cli):
    assert cli("experiment", *ARGUMENTS.split(), "--workers", 2, "--out", tmp_path).code == 0
    assert rows(tmp_path) == rows(finished)


def test_a_dask_cluster_gives_the_same_results(finished, tmp_path):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
    ) as cluster:
        run_experiment(SMALL, tmp_path, scheduler=cluster.scheduler_address, progress=False)
    assert rows(tmp_path) == rows(finished)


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
    for file in (torn, tmp_path / "runs.csv"):
        file.write_bytes(file.read_bytes()[:-25])
    assert report(tmp_path).missing == 27
    run_experiment(SMALL, tmp_path, progress=False)
    assert rows(tmp_path) == rows(finished) and [file.read_bytes() for file in kept] == before


def test_an_interrupted_run_is_not_recorded(tmp_path):
    def interrupted(search):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_experiment(replace(SMALL, heuristics=["tabu", interrupted]), tmp_path, progress=False)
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


def test_report_rebuilds_everything(finished, tmp_path, cli):
    shutil.copytree(
        finished,
        tmp_path,
        dirs_exist_ok=True,
        ignore=shutil.ignore_patterns("*.csv", "*.md", "*.tex", "*.png"),
    )
    assert "Paired comparisons" in cli("report", tmp_path).out
    for name in ("runs.csv", "summary.md", "summary.tex"):
        assert (tmp_path / name).read_text() == (finished / name).read_text()
    assert len(list(tmp_path.glob("*.png"))) == len(list(finished.glob("*.png"))) >= 4


def test_a_folder_of_format_version_1_opens(tmp_path):
    shutil.copytree(ROOT / "tests" / "data" / "experiment-v1", tmp_path, dirs_exist_ok=True)
    expected = (tmp_path / "runs.csv").read_text()
    assert len(report(tmp_path).runs) == 2 and (tmp_path / "runs.csv").read_text() == expected
    Folder(tmp_path).write_text("manifest.json", '{"format_version": 99}')
    with pytest.raises(InputError, match="format version '99'"):
        report(tmp_path)


def test_toml_files_plug_ins_and_failures(tmp_path, cli):
    shutil.copy(EXAMPLES / "repairs.csv", tmp_path / "=jobs.csv")
    (tmp_path / "mine.py").write_text("def broken(search):\n    raise RuntimeError('boom')\n")
    (tmp_path / "study.toml").write_text(
        'files = ["=jobs.csv"]\niterations = 20\n[configurations."=a_b|$c^$ [red]"]\nheuristic = "tabu"\n'
        'neighborhood = ["block-shift"]\nparams = { tenure = 1, block-shift.longest = 4 }\n'
        '[configurations.bad]\nheuristic = "mine.py:broken"\n'
    )
    for _ in range(2):
        code, out, err = cli("experiment", tmp_path / "study.toml", "--out", tmp_path / "out")
        good, bad = rows(tmp_path / "out")
        assert code == 1 and "boom" in err and "=a_b|$c^$ [red]" in out
    assert (good["instance"], good["error"], bad["error"], bad["hit"]) == (
        "'=jobs.csv",
        "",
        "RuntimeError: boom",
        "False",
    )
    assert r"=a\_b\|\$c^\$ \[red\]" in (tmp_path / "out" / "summary.md").read_text()
    assert r"=a\_b\textbar{}\$c\textasciicircum{}\$" in (tmp_path / "out" / "summary.tex").read_text()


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
    found = run_experiment(settings, tmp_path, progress=False)
    assert {(run.reference, run.hit) for run in found.runs} == {("best_known", False)}
    assert found.overall["tabu"].hit_interval is None and found.overall["tabu"].worst_log10_gap == float(
        "-inf"
    )
    assert all(-12 < run.log10_gap_to_bound < -3 for run in found.runs)
    assert "no proven optimum" in (tmp_path / "summary.md").read_text()


def test_the_interval_is_scipys_for_single_runs(finished):
    runs = [run for run in report(finished).runs if run.heuristic == "annealing" and run.repeat == 1]
    summary = statistics.summarise(runs)
    assert summary.hit_interval == pytest.approx(tuple(stats.binomtest(summary.hits, 6).proportion_ci()))


def test_paired_tests_cope_with_ties_and_tiny_gaps():
    tied = {name: {str(k): mpq(0) for k in range(8)} for name in "abc"}
    assert statistics.friedman(tied) == 1 and {pair.p_value for pair in statistics.comparisons(tied)} == {1}
    apart = tied | {"c": {str(k): mpq(1, 10 ** (400 + k)) for k in range(8)}}
    last = statistics.comparisons(apart)[-1]
    assert (last.wins, last.ties, last.losses, last.p_value) == (8, 0, 0, pytest.approx(3 * 2 / 2**8))
    assert statistics.friedman(apart) < 0.001
    assert statistics.holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


def test_friedman_is_exact_on_tiny_samples():
    def agreeing(instances, methods):
        return {str(method): {str(k): mpq(method) for k in range(instances)} for method in range(methods)}

    assert statistics.friedman(agreeing(2, 3)) == pytest.approx(1 / 6)
    assert statistics.friedman(agreeing(3, 3)) == pytest.approx(1 / 36)
    assert statistics.friedman(agreeing(2, 5)) == pytest.approx(1 / 120, rel=0.15)
    one_behind = {name: {str(k): mpq(name == "c") for k in range(3)} for name in "abc"}
    assert statistics.friedman(one_behind) == pytest.approx(1 / 9)


def test_an_experiment_grows_without_running_anything_twice(finished, tmp_path):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    before = {file: file.read_bytes() for file in tmp_path.glob("runs/*.json")}
    grown = replace(SMALL, jobs=[9, 5], instances=4, heuristics=[*SMALL.heuristics, "grasp"])
    found = run_experiment(grown, tmp_path, progress=False, plot_formats=())
    assert (len(found.runs), found.missing) == (2 * 2 * 4 * 4 * 2, 0)
    assert all(file.read_bytes() == contents for file, contents in before.items())


def test_a_folder_of_format_version_1_resumes(tmp_path):
    shutil.copytree(ROOT / "tests" / "data" / "experiment-v1", tmp_path, dirs_exist_ok=True)
    (lost := tmp_path / "runs" / "general-5-1_tabu_1.json").unlink()
    settings = Experiment(
        families="general", jobs=5, instances=1, heuristics=["tabu", "alternating"], iterations=20
    )
    assert run_experiment(settings, tmp_path, progress=False).overall["tabu"].hits == 1 and lost.exists()


def test_a_folder_of_format_version_2_opens_and_resumes(tmp_path):
    shutil.copytree(ROOT / "tests" / "data" / "experiment-v2", tmp_path, dirs_exist_ok=True)
    expected = (tmp_path / "runs.csv").read_text()
    assert (
        len(report(tmp_path, plot_formats=()).runs) == 2 and (tmp_path / "runs.csv").read_text() == expected
    )
    (lost := tmp_path / "runs" / "due-released-5-1_tabu_1.json").unlink()
    chosen = {"heuristics": ["tabu", "dynasearch"], "objective": "tardiness", "iterations": 20}
    settings = Experiment(families="due-released", jobs=5, instances=1, **chosen)
    assert run_experiment(settings, tmp_path, progress=False, plot_formats=()).overall["tabu"].hits == 1
    assert lost.exists() and Folder(tmp_path).manifest()["format_version"] == 2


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
    assert report(tmp_path / "out").overall["tabu"].hits == 2 and not list(tmp_path.glob("out/gaps.*"))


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
    run_experiment(Experiment.from_toml(settings), tmp_path / "out", progress=False)
    (tmp_path / "own_objective.py").unlink()
    (run,) = report(tmp_path / "out").runs
    instance = read_jobs(next(tmp_path.glob("out/instances/*"))).instance.with_objective(SquaredTardiness)
    assert run.gap == oracle.score(instance, [3, 2, 1, 0]) / oracle.least_score(instance) - 1 > 0


def test_negative_values_are_scored(tmp_path):
    settings = Experiment(
        families="due:0:0", jobs=6, instances=3, heuristics=["dynasearch"], iterations=0, objective="lateness"
    )
    found = run_experiment(replace(settings, files=[EXAMPLES / "due-dates.csv"]), tmp_path, progress=False)
    assert all(run.gap >= 0 for run in found.runs) and any(
        float(row["objective"]) < 0 for row in rows(tmp_path)
    )
