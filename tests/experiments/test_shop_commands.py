"""Every command on laws and shops, held against the plain oracle."""

import csv
import shlex

import pytest
from gmpy2 import mpq

from experiments import generate
from experiments.shop_families import FEATURES
from run_heuristic.source import Source
from tests import shops
from tests.oracle import EXAMPLES
from vshape import InputError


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
    assert read[0].instance == instance != generate(family, 12, 5)
    assert found["warnings"] == []
    assert is_close(found["objective"], shops.score(instance, plan_in(found, instance)))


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
    assert code == 2
    assert "'A'" in err
    assert "'B'" in err


@pytest.mark.parametrize(
    "command", [["exact"], ["--iterations", 200, "--check", "--no-compare-exact"]], ids=str
)
@pytest.mark.parametrize("family", ["shop:2", "step+setups"])
def test_solving_gives_the_best_of_all_plans(command, family, written, cli):
    found = cli(*command, *written(family, 4), "--objective", "tardiness", "--json").json
    instance = generate(family, 4).with_objective("tardiness")
    least = shops.least_score(instance)
    assert shops.score(instance, plan_in(found, instance)) == least > 0
    assert is_close(found["objective"], least)


def test_each_point_of_a_front_has_its_plan(written, cli, tmp_path):
    found = cli("front", *written("shop:2", 6), "--json", "--output", tmp_path / "front.csv").json
    instance, rows = generate("shop:2", 6), csv.DictReader((tmp_path / "front.csv").read_text().splitlines())
    assert found["complete"]
    assert len(found["front"]) > 1
    for point, row in zip(found["front"], rows, strict=True):
        assert is_close(point["objective"], shops.score(instance, plan_in(point, instance)))
        machines = {row[f"job_{position}"]: row[f"machine_{position}"] for position in range(1, 7)}
        assert machines == {job: machine for machine, jobs in point["plan"].items() for job in jobs}


def test_repeated_hours_add_up(cli, job_file):
    hours = "--hours", "Mon 8-9", "--hours", "Tue 8-17", "--start-time", "2027-03-01 08:00"
    assert cli("evaluate", job_file("rate,duration\n0,3h\n"), *hours, "--json").json["objective"] == "26"


def test_spare_machines_do_not_make_a_family_steeper():
    assert max(generate("machines:1000", 3).rates) < 1


LIMITED = "job,rate,base_time,latest_end,skip_cost\nA,0,4,3,\nB,0,2,,1\n"


@pytest.mark.parametrize("command", [["evaluate"], ["exact"], ["--iterations", 20]], ids=str)
def test_a_broken_plan_is_marked_and_written_with_exit_status_3(cli, job_file, tmp_path, command):
    outcome = cli(*command, job_file(LIMITED), "--json", "--output", tmp_path / "plan.csv")
    assert outcome.code == 3
    assert outcome.json["broken_limits"] == [{"job": "A", "limit": "latest_end", "by": "1"}]
    assert "BROKEN" in (tmp_path / "plan.csv").read_text()


def test_impossible_is_said_only_with_a_proof(cli, job_file):
    assert "impossible" in cli("exact", job_file(LIMITED)).out
    swapped = cli("evaluate", job_file("job,rate,base_time,latest_end\nA,0,4,\nB,0,2,2\n")).out
    assert "BROKEN" in swapped
    assert "impossible" not in swapped


def test_jobs_left_out_are_listed_with_their_costs_and_read_back(cli, job_file, tmp_path):
    jobs = job_file(LIMITED.replace(",3,", ",,"))
    found = cli("exact", jobs, "--json", "--output", plan := tmp_path / "plan.csv").json
    assert (found["left_out"], found["parts"]) == ({"B": "1"}, {"objective": "4", "skip_cost": "1"})
    lines = [line.split() for line in cli("evaluate", plan).out.splitlines()]
    assert all(
        line in lines for line in (["B", "1"], ["Total", "4"], ["Skip", "cost", "1"], ["In", "all", "5"])
    )


def test_the_furnace_is_maintained_and_its_plan_reads_back(cli, tmp_path):
    furnace = [EXAMPLES / "furnace.csv", "--machines", EXAMPLES / "furnace-machine.csv", "--duration", "wear"]
    found = cli(
        *furnace,
        "--iterations",
        50,
        "--no-compare-exact",
        "--json",
        "--output",
        plan := tmp_path / "plan.xlsx",
    ).json
    again = cli("evaluate", plan, "--json").json
    assert sorted(again["maintained"]) == sorted(found["maintained"]) != []
    assert again["objective"] == found["objective"]


@pytest.mark.parametrize(
    "command",
    [["--iterations", 0], ["--start", "random", "--iterations", 0], ["exact", "--time-limit", 0]],
    ids=str,
)
def test_a_written_plan_stays_unless_it_is_beaten(cli, written, tmp_path, command):
    best = cli(
        *written("setups:2", 12), "--iterations", 300, "--json", "--output", plan := tmp_path / "plan.csv"
    ).json
    assert cli(*command, plan, "--json", "--output", plan).json["plan"] == best["plan"]


def test_the_json_lists_what_has_moved(cli, job_file, tmp_path):
    jobs, plan = job_file("job,rate,duration,machine\nA,0,2h,Ash\nB,0,1h,Birch\n"), tmp_path / "plan.csv"
    cli("evaluate", jobs, "--crews", "Ash,Birch", "--start-time", "2027-03-01 08:00", "--output", plan)
    (change,) = cli("exact", plan, "--crews", "Ash", "--keep-until", "2027-03-01 09:00", "--json").json[
        "changes"
    ]
    assert list(change.values()) == ["B", "Birch", "Ash", "0", "2", 1, "2027-03-01 08:00", "2027-03-01 10:00"]
