"""Resuming and growing an experiment, and the folders of earlier releases."""

import csv
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from experiments import Experiment, report, run_experiment
from experiments.batch.cases import cases_of
from experiments.batch.folder import Folder
from tests import shops
from tests.oracle import ROOT
from vshape import InputError, InputWarning

QUIET = {"progress": False, "plot_formats": ()}
SHOP = Experiment(families="machines:2", jobs=4, instances=1, heuristics=["tabu"], iterations=50)
STORED = {
    1: {"families": "general", "jobs": 5, "heuristics": ["tabu", "alternating"]},
    2: {
        "families": "due-released",
        "jobs": 5,
        "heuristics": ["tabu", "dynasearch"],
        "objective": "tardiness",
    },
    3: {"families": "shop:2", "jobs": 4, "files": "jobs.csv", "heuristics": ["tabu", "mine.py:descent"]},
}


def table(folder):
    return list(csv.DictReader((folder / "runs.csv").read_text().splitlines()))


def run_files(folder):
    return {file.name: file.read_bytes() for file in folder.glob("runs/*")}


@pytest.fixture
def stored(tmp_path):
    def copy(version):
        source, out = ROOT / "tests" / "data" / f"experiment-v{version}", tmp_path / "out"
        return Path(shutil.copytree(source, out))

    return copy


@pytest.fixture
def namesakes(tmp_path):
    for name, rates in (("north", "1\n2\n3"), ("south", "4\n5")):
        (tmp_path / name).mkdir()
        (tmp_path / name / "jobs.csv").write_text(f"rate\n{rates}\n")

    def run(*names):
        files = [tmp_path / name / "jobs.csv" for name in names]
        found = run_experiment(
            Experiment(files=files, heuristics="tabu", iterations=5), tmp_path / "out", **QUIET
        )
        return sorted(run.jobs for run in found.runs)

    return run


@pytest.mark.parametrize("version", STORED)
def test_a_released_folder_gives_the_table_that_it_had(version, stored):
    before = table(out := stored(version))
    report(out, plot_formats=())
    assert [{key: row[key] for key in before[0]} for row in table(out)] == before


@pytest.mark.parametrize("version", STORED)
def test_a_released_folder_resumes_and_keeps_its_runs(version, stored, monkeypatch):
    monkeypatch.chdir(out := stored(version))
    lost = max(out.glob("runs/*_tabu_1.json"))
    lost.unlink()
    kept = run_files(out)
    for _ in range(2):
        found = run_experiment(Experiment(instances=1, iterations=20, **STORED[version]), out, **QUIET)
    assert (len(found.runs), found.missing) == (len(kept) + 1, 0)
    assert kept.items() < run_files(out).items()


def test_a_folder_of_an_unknown_version_is_refused(tmp_path):
    (tmp_path / "manifest.json").write_text('{"format_version": 99}')
    with pytest.raises(InputError, match="format version '99'"):
        report(tmp_path)


def test_a_shop_is_stored_whole(tmp_path):
    experiment = replace(SHOP, families="shop:2")
    run_experiment(experiment, tmp_path, **QUIET)
    assert Folder(tmp_path).cases() == cases_of(experiment)


def test_a_run_that_meets_the_bound_of_an_unfinished_proof_is_a_hit(tmp_path):
    run_experiment(SHOP, tmp_path, **QUIET)
    (case,) = Folder(tmp_path).cases()
    for bound, is_hit in (("1", False), (str(shops.least_score(case.instance)), True)):
        Folder(tmp_path).store("optima", case.key, {"proven_optimal": False, "lower_bound": bound})
        assert report(tmp_path, plot_formats=()).runs[0].hit == is_hit


@pytest.mark.parametrize("calls", [[["north"], ["north", "south"]], [["north", "south"], ["south"]]])
def test_a_file_counts_once_with_or_without_a_namesake(calls, namesakes):
    assert [namesakes(*names) for names in calls][-1] == [2, 3]


def test_a_file_counts_once_after_its_folder_was_renamed(namesakes, tmp_path):
    namesakes("north")
    (tmp_path / "north").rename(tmp_path / "west")
    assert namesakes("west", "south") == [2, 3]


@pytest.mark.parametrize("is_damaged", [False, True])
def test_an_edited_file_is_refused_even_beside_a_new_namesake(is_damaged, namesakes, tmp_path):
    namesakes("north")
    (tmp_path / "north" / "jobs.csv").write_text("rate\n7\n8\n9\n")
    if is_damaged:
        next(tmp_path.glob("out/instances/*")).write_text("")
    with pytest.raises(InputError, match=r"the jobs of 'jobs\.csv' differ"):
        namesakes("north", "south")


@pytest.mark.parametrize("damage", ["", "{}", '{"instance": {"rates": "?"}}', '{"instance": 1}'])
def test_a_damaged_instance_is_made_again(damage, job_file, tmp_path):
    experiment = replace(SHOP, families="u1", files=[job_file("rate\n1\n2\n")])
    before = run_experiment(experiment, tmp_path / "out", **QUIET).runs
    for file in tmp_path.glob("out/instances/*"):
        file.write_text(damage)
    assert report(tmp_path / "out", plot_formats=()).missing == 2
    assert run_experiment(experiment, tmp_path / "out", **QUIET).runs == before


def test_a_table_that_is_open_in_a_spreadsheet_ends_no_batch(tmp_path, monkeypatch):
    def as_on_windows(scratch, target, replace=Path.replace):
        if target.name == "runs.csv":
            raise PermissionError(13, "Access is denied")
        return replace(scratch, target)

    with monkeypatch.context() as patched, pytest.warns(InputWarning, match="runs-new"):
        patched.setattr(Path, "replace", as_on_windows)
        assert len(run_experiment(replace(SHOP, families="u1", repeats=3), tmp_path, **QUIET).runs) == 3
    spare = (tmp_path / "runs-new.csv").read_text()
    report(tmp_path, plot_formats=())
    assert [file.read_text() for file in tmp_path.glob("*.csv")] == [spare]
