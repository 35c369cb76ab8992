"""The families with hard limits, optional jobs and wear, and how their runs are scored."""

import csv
import math
from dataclasses import replace

import pytest

from experiments import Configuration, Experiment, generate, pareto_front, run_experiment
from experiments.batch.cases import cases_of
from experiments.batch.folder import Folder
from vshape import InputError, Instance
from vshape.exact import solve_exact

QUIET = {"progress": False, "plot_formats": ()}


def as_started(search):
    pass


def both_orders(latest_ends):
    """Two jobs, of which the short one should come first, but the long one has the earlier limit."""

    def two_jobs(jobs, seed):
        return Instance([0, 0], base_times=[1, 10], latest_ends=latest_ends)

    orders = {"short first": [0, 1], "long first": [1, 0]}
    chosen = [Configuration(name, as_started, start=order) for name, order in orders.items()]
    return Experiment(families=[two_jobs], jobs=2, instances=1, heuristics=chosen)


@pytest.mark.parametrize("family", ["windows", "pauses", "windows+pauses+shop+unlike+wear:2"])
def test_a_family_with_limits_has_a_plan_that_keeps_them(family):
    instance = generate(family, 5, 3)
    assert instance.has_limits
    assert solve_exact(instance).schedule.overrun == 0


def test_a_family_has_one_law():
    with pytest.raises(InputError, match="one duration law"):
        generate("step+wear", 5)


def test_a_plan_that_breaks_a_limit_is_a_miss_however_low_its_value(tmp_path):
    found = run_experiment(both_orders([None, 10]), tmp_path, **QUIET)
    scored = [(run.objective, run.overrun, run.hit, run.log10_gap) for run in found.runs]
    assert scored == [("12", "1", False, math.inf), ("21", None, True, -math.inf)]
    assert found.comparisons[0].losses == 1
    assert "1 runs break a hard limit" in (tmp_path / "summary.md").read_text()


def test_where_no_plan_keeps_the_limits_no_run_is_a_hit(tmp_path):
    found = run_experiment(both_orders([None, 9]), tmp_path, **QUIET)
    assert [(run.overrun, run.best_hit) for run in found.runs] == [("2", False), ("1", False)]


def test_broken_plans_are_drawn_without_a_gap(tmp_path):
    run_experiment(both_orders([None, 10]), tmp_path, progress=False, plot_formats="svg")
    assert {"hit-rates", "gaps"} & {file.stem for file in tmp_path.glob("*.svg")} == {"hit-rates"}


@pytest.mark.parametrize("family", ["optional", "wear"])
def test_stored_runs_keep_what_they_leave_out_and_where_they_maintain(family, tmp_path):
    experiment = Experiment(families=family, jobs=6, instances=1, heuristics="default", iterations=300)
    (run,), cases = run_experiment(experiment, tmp_path, **QUIET).runs, cases_of(experiment)
    assert Folder(tmp_path).cases() == cases
    best = solve_exact(cases[0].instance).schedule
    assert best.left_out or best.maintained
    assert (run.hit, float(run.objective)) == (True, pytest.approx(float(best)))


def test_a_written_front_keeps_its_columns_when_jobs_are_left_out(tmp_path):
    instance = Instance([0, 0], base_times=[1, 10], machines=["Ash"], skip_costs=[None, 20])
    pareto_front(instance).write(tmp_path / "front.csv")
    rows = csv.DictReader((tmp_path / "front.csv").read_text().splitlines())
    assert [(row["job_2"], row["machine_1"]) for row in rows] == [("", "Ash"), ("2", "Ash")]


def test_a_run_has_no_gap_until_it_keeps_the_limits(tmp_path):
    mending = Configuration("hill-climbing", start=[0, 1])
    (run,) = run_experiment(replace(both_orders([None, 10]), heuristics=[mending]), tmp_path, **QUIET).runs
    assert [point.log10_gap for point in run.curve] == [math.inf, -math.inf]
