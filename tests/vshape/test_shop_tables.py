"""Machines and setups, as people state them."""

from fractions import Fraction

import pandas
import pytest
import xlsxwriter

from vshape import InputError, Machine, read_jobs

JOBS = "job,duration (h),rate,family\nA,2,0,red\nB,3,0,blue\nC,1,0,red\n"
MONDAY = "2027-03-01 08:00"
SQUARE = "min,red,blue\nstart,15,0\nred,0,30\nblue,90,0\n"
FIRST, BETWEEN = [0.25, 0, 0.25], [[0, 0.5, 0], [1.5, 0, 1.5], [0, 0.5, 0]]


@pytest.fixture
def read(job_file):
    def with_tables(jobs=JOBS, **options):
        tables = {
            key: job_file(text, f"{key}.csv")
            for key, text in options.items()
            if isinstance(text, str) and "\n" in text
        }
        return read_jobs(job_file(jobs), **options | tables)

    return with_tables


def setups_of(instance):
    first, *between = (
        [instance.setups.between(before, job) for job in range(3)] for before in (None, 0, 1, 2)
    )
    return first, between


@pytest.mark.parametrize(
    ("given", "names"),
    [
        ("3", ["1", "2", "3"]),
        (2, ["1", "2"]),
        ("North, South", ["North", "South"]),
        (["North", Machine("South")], ["North", "South"]),
        ("Machine name\nBig press\nSmall press\n", ["Big press", "Small press"]),
        ("```csv\nmachine\nA\n```\n", ["A"]),
        ("Crew\nCrew 1\nTeam 2\nCrew D\n", ["Crew 1", "Team 2", "Crew D"]),
        ("machine\nPrinter 1\n\nGenerator\n", ["Printer 1", "Generator"]),
        ("name,speed\nLine,1\nTeam,1\n", ["Line", "Team"]),
        ("Crew list\n\nCrew\nNorth\nSouth\n", ["North", "South"]),
    ],
)
def test_a_count_or_names(read, given, names):
    assert read(machines=given).instance.machines == tuple(map(Machine, names))


@pytest.mark.parametrize(
    "table",
    [
        "machine,speed,available_from,closed\nNorth,,,2027-03-02\nSouth,1.5,2027-03-01 10:00,\n",
        "Crew;Speed (%);Available from;Days off\r\nNorth;100;;2.3.2027\r\nSouth;150;10:00;\r\n",
        "team\tspeed\tready (min)\tclosed\nNorth\t1x\t\t16..40\nSouth\t1,5\t120\t-\n",
        '[{"name": "North", "closed": "2027-03-02"}, {"name": "South", "speed": 1.5, "ready": 2}]\n',
    ],
)
def test_a_table_of_machines(read, table):
    found = read(machines=table, start_time=MONDAY, date_order="dmy", ignore_columns="family")
    assert found.instance.machines == (Machine("North", closed=[(16, 40)]), Machine("South", "1.5", 2))
    assert found.warnings == ()


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("machine,tempo\nA,2\nB,1\n", "Not used: the column 'tempo' of --machines"),
        ("machine,speed\nA,80%\nB,120\n", "put % in its label"),
        ("machine,home\nA,red\n", "'home' of --machines"),
        ("machine,speed (km/h)\nA,3\nB,5\n", "a speed of 5 makes a job that many times as short"),
        ("machine,available_from\nA,2028-03-02\n", "'available_from', '2028-03-02' was read as"),
        ("machine,status\nA,fine\nB,broken\n", "Not used: the column 'status'"),
        ("machine,hours\nA,Mon-Fri 8-17\nB,\n", "'B' would work around the clock"),
    ],
)
def test_doubtful_machines_get_a_warning(read, table, warning):
    assert warning in " ".join(read(machines=table, start_time=MONDAY).warnings)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("0", "1 to 1,000 machines"),
        ("2.5", "1 to 1,000 machines"),
        (10**12, "1 to 1,000 machines"),
        ("machine\n" + "".join(f"M{number}\n" for number in range(1001)), "1 to 1,000 machines"),
        ("A,B,A", "both named 'A'"),
        ("crews.csv", "--machines crews.csv: "),
        ("machine,speed\nA,1\nB,0\n", "row 3, column 'speed': a speed of 0"),
        ("machine,speed\nA,fast\n", "row 2, column 'speed': 'fast'"),
        ("machine,speed\nA,1\nA,2\n", "row 3, column 'machine': 'A' repeats row 2"),
        ("machine,speed\nA,1,5\nB,2\n", "row 2, column 3: a value lies beyond"),
        ("machine,hours\nA,Mon-Fri\n", "row 2, column 'hours'"),
        ("machine,closed\nA,8..5\n", "row 2, column 'closed': '8..5' ends before"),
        ("colour,size\nred,1\n", "needs a column 'machine'"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_machines_are_refused_with_their_place(read, given, message):
    with pytest.raises(InputError, match=message):
        read(machines=given)


@pytest.mark.parametrize(
    "table",
    [
        SQUARE,
        "from \\ to;Blue;Red\nred;0,5;-\nblue;;1,5\nStart;0;0,25\n",
        "Changeovers (minutes)\n\n,red,blue,green\nred,x,30,1\nblue,90,x,1\ngreen,1,1,x\nstart,15,0,1\n",
        "min,red,blue,Remarks\n,-,-,\nstart,15,0,checked\nred,0,30,\nblue,90,0,by van\n",
        "To \\ From (min),start,red,blue\nred,15,0,90\nblue,0,30,0\n",
        "from,to,minutes\n*,*,30\nblue,red,90\nstart,*,0\nstart,red,15\n",
        ",red,blue\nstart,15 min,0\nred,0,0:30\nblue,1h30,0\n",
        "from,to,time (min)\nred,blue,30\nblue,red,90\nstart,red,15\nstart,blue,0\n",
        "to,from,hours\nblue,red,0.5\nred,blue,1.5\nred,,0.25\nblue,,0\n",
        ",A,B,C\nstart,0.25,0,0.25\nA,,0.5,0\nB,1.5,,1.5\nC,0,0.5,\n",
        {("red", "blue"): 0.5, ("blue", "red"): 1.5, ("start", "red"): 0.25, ("start", "blue"): 0},
        pandas.DataFrame([[0.25, 0], [0, 0.5], [1.5, 0]], ["start", "red", "blue"], ["red", "blue"]),
    ],
)
def test_layouts_of_setups(read, table):
    found = read(setups=table)
    assert (setups_of(found.instance), found.warnings) == ((FIRST, BETWEEN), ())


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (",red,blue\nred,0,\nblue,1,0\n", "row 2, column 'blue': the setup from 'red' to 'blue' is missing"),
        ("from,to,time\nred,blue,1\n", "from 'blue' to 'red' is missing"),
        ("from,to,time\nred,blue,1\nblue,red,1\nred,blue,2\n", "row 4, column 'time'.*that in row 2"),
        (",red,blue\nred,0,-1\nblue,1,0\n", "row 2, column 'blue': .*negative"),
        (",red,blue\nred,0,5 min\nblue,1,0\n", "row 3, column 'red': '1' has no unit"),
        (",red,green\nred,0,1\ngreen,1,0\n", "no setups for the family 'blue', of the job 'B'"),
        (",A,B,C,D\nA,0,1,1,1\nB,1,0,1,1\nC,1,1,0,1\nD,1,1,1,0\n", "row 5: there is no job 'D'"),
        (",A,B\nA,0,1\nB,1,0\n", "no setups for the job 'C'"),
        (",red,blue\nred,0,1\nblue,1,0\nred,0,2\n", "row 4, column '1': 'red' repeats row 2"),
        ("0,1\n2,0\n", "the same labels along its top and its left side"),
        ("from,to,time\n" + "".join(f"a,f{number},1\n" for number in range(2002)), "at most 2,000 labels"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_setups_are_refused_with_their_place(read, table, message):
    with pytest.raises(InputError, match=message):
        read(
            JOBS.replace(" (h)", "").replace(",2,", ",2h,").replace(",3,", ",3h,").replace(",1,", ",1h,"),
            setups=table,
        )


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (SQUARE.removeprefix("min"), "have no unit and were read in h"),
        (SQUARE.replace("start", "yard"), "Not used: the setups from 'yard', in row 2"),
        ("km,red,blue\nred,0,1\nblue,1,0\n", "'km' was read as times"),
        ("from,to,cost\nred,blue,1\nblue,red,1\n", "'cost' was read as times"),
    ],
)
def test_doubtful_setups_get_a_warning(read, table, warning):
    assert warning in " ".join(read(setups=table).warnings)


def test_tables_on_other_sheets(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "week.xlsx") as book:
        for name, text in {
            "Crews": "crew,speed\nNorth,1\nSouth,0.8\n",
            "Travel": SQUARE,
            "Jobs": JOBS,
        }.items():
            sheet = book.add_worksheet(name)
            for row, line in enumerate(text.splitlines()):
                sheet.write_row(
                    row, 0, [float(cell) if cell[0].isdigit() else cell for cell in line.split(",")]
                )
    for machines, setups in (("crews", "Travel"), (path, path), (f"{path}:Crews", f"{path}:Travel")):
        found = read_jobs(path, machines=machines, setups=setups)
        assert [machine.speed for machine in found.instance.machines] == [1, Fraction(4, 5)]
        assert (setups_of(found.instance), found.warnings) == ((FIRST, BETWEEN), ())
    assert "no file or sheet 'Vans'" in " ".join(read_jobs(path, machines="Vans").warnings)
    with pytest.raises(InputError, match="no sheet 'Vans' among 'Crews'"):
        read_jobs(path, machines=f"{path}:Vans")


def test_clock_times_without_colons_are_known_by_their_column(read):
    found = read(machines="machine,available from\nNorth,0930\nSouth,1400\n", start_time=MONDAY)
    assert [machine.available_from for machine in found.instance.machines] == [1.5, 6]
