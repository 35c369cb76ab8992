"""Users' code in a batch: when it fails, hangs, or has been edited."""

import json
from dataclasses import replace

import pytest

from experiments import Configuration, Experiment, report, run_experiment
from tests.oracle import EXAMPLES
from vshape import InputError, InputWarning

QUIET = {"progress": False, "plot_formats": ()}
REPAIRS = EXAMPLES / "repairs.csv"
ON_LOOPBACK = {
    "host": "127.0.0.1",
    "protocol": "tcp",
    "processes": False,
    "dashboard_address": "127.0.0.1:0",
    "worker_dashboard_address": "127.0.0.1:0",
    "scheduler_kwargs": {"dashboard": False},
}
FAULTY = """
import os
def dying(search):
    os._exit(3)
def hanging(search):
    while True:
        pass
def fine(search):
    pass
"""
LAW = """
from vshape import Duration
class Longer(Duration):
    def time(self, job, start):
        return job.base_time + {}
"""


@pytest.fixture(scope="module")
def cluster():
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=1, **ON_LOOPBACK) as running:
        yield running


@pytest.fixture
def signing(job_file):
    """An experiment whose heuristic ends with the word in a file beside it, and a way to change that word."""
    plugin = job_file("def sign(search):\n    from signature import WORD\n    return WORD\n", "signing.py")

    def with_word(word):
        job_file(f"WORD = {word!r}\n", "signature.py")
        return Experiment(files=[REPAIRS], heuristics=[f"{plugin}:sign", "tabu"], iterations=5)

    return with_word


def test_a_run_that_dies_or_hangs_fails_alone(job_file, tmp_path):
    names = [f"{job_file(FAULTY, 'faulty.py')}:{name}" for name in ("dying", "hanging", "fine")]
    experiment = Experiment(files=[REPAIRS], heuristics=[*names, "tabu"], time_limit=0.05)
    died, hung, *others = run_experiment(experiment, tmp_path / "out", workers=2, **QUIET).runs
    assert "status 3" in died.error
    assert "beyond its time limit" in hung.error
    assert [run.error for run in others] == [None, None]


def test_only_the_runs_of_an_edited_plug_in_are_made_again_and_the_old_ones_are_kept(signing, tmp_path):
    _, tabu = run_experiment(signing("old"), out := tmp_path / "out", **QUIET).runs
    with pytest.warns(InputWarning, match="has changed"):
        signed, tabu_again = run_experiment(signing("newer"), out, **QUIET).runs
    assert (signed.stopped_by, tabu_again) == ("newer", tabu)
    assert [json.loads(file.read_text())["stopped_by"] for file in out.glob("outdated/*/runs/*")] == ["old"]
    assert run_experiment(signing("newer"), out, **QUIET).runs[0] == signed


def test_two_copies_of_a_plug_in_each_import_from_their_own_folder(tmp_path):
    for word in ("one", "two"):
        (tmp_path / word).mkdir()
        (tmp_path / word / "copied.py").write_text("from beside import WORD\ndef sign(search): return WORD")
        (tmp_path / word / "beside.py").write_text(f"WORD = {word!r}")
    chosen = [Configuration(word, f"{tmp_path / word}/copied.py:sign") for word in ("one", "two")]
    found = run_experiment(Experiment(files=[REPAIRS], heuristics=chosen), tmp_path / "out", **QUIET)
    assert [run.stopped_by for run in found.runs] == ["one", "two"]


def test_a_function_is_run_again_when_it_was_edited_but_not_when_it_kept_a_log(tmp_path):
    cell = {"log": [], "__name__": "__main__"}

    def run():
        experiment = Experiment(files=[REPAIRS], heuristics=[Configuration("mine", cell["mine"])])
        return run_experiment(experiment, tmp_path, **QUIET).runs[0].stopped_by

    exec("def mine(search):\n    log.append(1)\n    return 'old'", cell)
    assert (run(), run(), cell["log"]) == ("old", "old", [1])
    exec("def mine(search):\n    log.append(1)\n    return 'new'", cell)
    assert run() == "new"


def test_an_edited_law_renews_the_optima_and_is_not_needed_for_the_report(job_file, tmp_path):
    law, jobs = job_file(LAW.format(1), "longer.py"), job_file("rate,base_time\n0,2\n0,1\n")
    experiment = Experiment(
        files=[jobs], reading={"duration": f"{law}:Longer"}, heuristics="tabu", iterations=3
    )
    assert run_experiment(experiment, tmp_path / "out", **QUIET).runs[0].objective == "7"
    law.write_text(LAW.format(10))
    run_experiment(experiment, tmp_path / "out", **QUIET)
    with pytest.raises(InputError, match="holds another experiment"):
        run_experiment(replace(experiment, reading={}), tmp_path / "out", **QUIET)
    law.unlink()
    (run,) = report(tmp_path / "out", plot_formats=()).runs
    assert (run.objective, run.hit) == ("34", True)


def test_a_file_that_is_edited_during_a_batch_fails_the_runs_that_would_load_it(signing, tmp_path):
    def editing(items, total, desc):
        signing("edited")
        return items

    found = run_experiment(signing("old"), tmp_path / "out", progress=editing, plot_formats=())
    assert "is not as it was" in found.runs[0].error


def test_a_dask_worker_runs_a_plug_in_as_it_is_now(signing, cluster, tmp_path):
    for word in ("old", "newer"):
        found = run_experiment(signing(word), tmp_path / word, scheduler=cluster.scheduler_address, **QUIET)
        assert [run.stopped_by for run in found.runs] == [word, "iterations"]


def test_a_dask_worker_outlives_a_plug_in_that_dies(job_file, cluster, tmp_path):
    experiment = Experiment(files=[REPAIRS], heuristics=[f"{job_file(FAULTY, 'faulty.py')}:dying", "tabu"])
    died, fine = run_experiment(
        experiment, tmp_path / "out", scheduler=cluster.scheduler_address, **QUIET
    ).runs
    assert ("status 3" in died.error, fine.hit) == (True, True)


def test_a_dask_cluster_without_workers_is_named(tmp_path):
    from distributed import LocalCluster

    with LocalCluster(n_workers=0, **ON_LOOPBACK) as empty:
        options = {"scheduler": empty.scheduler_address, "wait_for_workers": 0.1}
        with pytest.warns(InputWarning, match="no workers"), pytest.raises(InputError, match="no workers"):
            run_experiment(Experiment(files=[REPAIRS]), tmp_path, **options, **QUIET)
