"""Every command on laws and shops, held against the plain oracle."""

import csv
import json
import shlex
from dataclasses import replace

import pytest
from gmpy2 import mpq

from experiments import Experiment, generate, report, run_experiment
from experiments.batch.folder import Folder
from experiments.batch.plan import cases_of
from experiments.shop_families import FEATURES
from run_heuristic.source import Source
from tests import shops
from vshape import InputError

LAW = """
from vshape import Duration

class Walking(Duration):
    columns = ("ideal",)

    def time(self, job, start):
        return job.base_time + job.rate * abs(start - job.ideal)
"""


@pytest.fixture
def written(cli, tmp_path):
    """The arguments that read a generated shop."""

    def write(family, jobs, seed=0):
        out = cli(
            "generate", "--family", family, "--jobs", jobs, "--seed", seed, "--out", tmp_path / "shop"
        ).out
        return shlex.split(out)[1:]

    return write


def plan_in(found, instance):
    lists = found["plan"].values() if instance.has_machines else [found["order"]]
    return [[instance.names.index(name) for name in names] for names in lists]


def is_close(text, value):
    return abs(mpq(text) - value) <= abs(value) * mpq(1, 10**28)


@pytest.mark.parametrize("family", [*FEATURES, "step+speeds+hours:2", "precedences:4"])
def test_a_generated_shop_reads_back_as_it_is(family, written, cli, monkeypatch):
    read, original = [], Source.read
    monkeypatch.setattr(Source, "read", lambda *args, **more: read.append(original(*args, **more)) or read[0])
    found = cli("evaluate", *written(family, 12, 4), "--json").json
    instance = generate(family, 12, 4)
    assert read[0].instance == instance != generate(family, 12, 5) and found["warnings"] == []
    assert is_close(found["objective"], shops.score(instance, plan_in(found, instance)))
    assert found["format_version"] == (2 if instance.has_machines else 1)


def test_generate_says_what_the_printed_jobs_leave_out_and_replaces_no_file(cli, tmp_path):
    assert "--duration step" in cli("generate", "--family", "step").err
    assert "--out DIR also writes the machines and setups" in cli("generate", "--family", "shop").err
    (tmp_path / "setups.csv").write_text("mine")
    assert cli("generate", "--family", "setups", "--out", tmp_path).code == 2
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("setups.csv", "mine")]


@pytest.mark.parametrize("family", ["setups+nights", "machines:0", "shop:x", "hours:", "due+setups:2"])
def test_an_unknown_shop_family_is_named(family):
    with pytest.raises(InputError, match="is unknown; join any of"):
        generate(family, 5)


def test_evaluate_takes_the_machine_column_as_the_plan_and_lists_jobs_by_start(cli, job_file):
    jobs = job_file(
        "job,rate,base_time,machine,after\nC,0,1,North,B\nD,0,1,North,\nA,0,3,South,\nB,0,1,South,\n"
    )
    found = cli("evaluate", jobs, "--machines", "North,South,Spare", "--json").json
    assert found["plan"] == {"North": ["C", "D"], "South": ["A", "B"], "Spare": []}
    assert (found["order"], found["objective"]) == (["A", "B", "C", "D"], "18")
    jobs = job_file("job,rate,base_time,machine,after\nB,0,1,South,A\nA,0,3,South,\n")
    code, _, err = cli("evaluate", jobs, "--machines", "North,South")
    assert code == 2 and "'A'" in err and "'B'" in err


@pytest.mark.parametrize(
    "command", [["exact"], ["--iterations", 200, "--check", "--no-compare-exact"]], ids=str
)
@pytest.mark.parametrize("family", ["shop:2", "step+setups"])
def test_solving_gives_the_best_of_all_plans(command, family, written, cli):
    found = cli(*command, *written(family, 4), "--objective", "tardiness", "--json").json
    instance = generate(family, 4).with_objective("tardiness")
    least = shops.least_score(instance)
    assert shops.score(instance, plan_in(found, instance)) == least > 0 and is_close(
        found["objective"], least
    )


def test_each_point_of_a_front_has_its_plan(written, cli, tmp_path):
    found = cli("front", *written("shop:2", 6), "--json", "--output", tmp_path / "front.csv").json
    instance, rows = generate("shop:2", 6), csv.DictReader((tmp_path / "front.csv").read_text().splitlines())
    assert found["complete"] and len(found["front"]) > 1
    for point, row in zip(found["front"], rows, strict=True):
        assert is_close(point["objective"], shops.score(instance, plan_in(point, instance)))
        machines = {row[f"job_{position}"]: row[f"machine_{position}"] for position in range(1, 7)}
        assert machines == {job: machine for machine, jobs in point["plan"].items() for job in jobs}


def test_an_experiment_on_shops_is_stored_whole_and_reported_again(tmp_path):
    settings = Experiment(families="shop:2", jobs=4, instances=1, heuristics=["tabu"], iterations=200)
    (run,) = run_experiment(settings, tmp_path, progress=False, plot_formats=()).runs
    folder, table = Folder(tmp_path), (tmp_path / "runs.csv").read_text()
    (case,) = folder.cases()
    assert folder.manifest()["format_version"] == 3 and case.instance == cases_of(settings)[0].instance
    plan = plan_in(json.loads((tmp_path / run.schedule_file).read_text()), case.instance)
    assert run.hit and shops.score(case.instance, plan) == shops.least_score(case.instance)
    report(tmp_path, plot_formats=())
    assert (tmp_path / "runs.csv").read_text() == table
    with pytest.raises(InputError, match="holds another experiment"):
        run_experiment(replace(settings, reading={"growth_from": "zero"}), tmp_path, progress=False)


def test_a_number_of_machines_does_not_replace_those_of_a_family():
    (case,) = cases_of(Experiment(families="setups", jobs=4, instances=1, reading={"machines": 5}))
    assert len(case.instance.machines) == 5
    with pytest.raises(InputError, match=r"machines of its own.*speeds:5"):
        cases_of(Experiment(families="speeds", reading={"machines": 5}))


def test_a_run_that_meets_the_bound_of_an_unfinished_proof_is_a_hit(tmp_path):
    settings = Experiment(families="shop:2", jobs=4, instances=1, heuristics=["tabu"], iterations=200)
    run_experiment(settings, tmp_path, progress=False, plot_formats=())
    folder = Folder(tmp_path)
    (case,) = folder.cases()
    for bound, is_hit in (("1", False), (str(shops.least_score(case.instance)), True)):
        folder.store("optima", case.key, {"proven_optimal": False, "lower_bound": bound})
        assert bool(report(tmp_path, plot_formats=()).runs[0].hit) == is_hit


def test_an_experiment_with_a_users_law_is_reported_once_the_law_is_gone(job_file, tmp_path):
    law, jobs = job_file(LAW, "law.py"), job_file("rate,base_time,ideal\n0.5,2,5\n0.25,1,0\n1,3,1\n")
    reading = {"duration": f"{law}:Walking"}
    settings = Experiment(files=[jobs], reading=reading, heuristics=["tabu"], iterations=20)
    run_experiment(settings, tmp_path / "out", progress=False, plot_formats=())
    law.unlink()
    (run,) = report(tmp_path / "out", plot_formats=()).runs
    assert run.hit and float(run.objective) == 1 + 4 + 6.5


def test_repeated_hours_add_up(cli, job_file):
    hours = "--hours", "Mon 8-9", "--hours", "Tue 8-17", "--start-time", "2027-03-01 08:00"
    assert cli("evaluate", job_file("rate,duration\n0,3h\n"), *hours, "--json").json["objective"] == "26"


def test_spare_machines_do_not_make_a_family_steeper():
    assert max(generate("machines:1000", 3).rates) < 1
