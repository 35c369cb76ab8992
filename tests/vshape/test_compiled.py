"""The compile layer: what it loads, where it caches, and what it does without numba's help."""

import json
import os
import runpy
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from examples.compiled_neighborhood import Reversal
from experiments import generate
from neighborhoods import State, kernels, moves
from run_heuristic import precompile, warming
from tests.oracle import EXAMPLES, ROOT
from vshape import Schedule
from vshape.compiled import storage
from vshape.compiled.deferring import load_backend
from vshape.compiled.fingerprint import fingerprint
from vshape.compiled.kernels import Routine

COUNTER = """
import sys
from collections.abc import Callable
import numpy as np
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.structs import Integers, Struct

class Counter(Struct):
    values: Integers
    weigh: Callable[[int], int]

@inlined
def square(x):
    return x * x

@routine
def weigh(counter: Counter, index: int) -> int:
    return square(counter.values[index])

@routine
def total(counter):
    found = 0
    for index in range(len(counter.values)):
        found += counter.weigh(index)
    return found

from vshape.compiled.clock import before_compiling
compiled = []
with before_compiling(lambda: compiled.append(1)):
    print(total(Counter(values=np.arange(4), weigh=weigh)), len(compiled), "numba" in sys.modules)
"""

WITH_NJIT = """
from neighborhoods import State, kernels
from vshape import Instance, Schedule
import numba

count = numba.njit(lambda profile: kernels.job_count(profile))
print(count(State(Schedule(Instance([1, 2, 3]))).profile))
"""


def python(*arguments, **variables):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | variables
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    return done


def test_routines_are_compiled_once_and_then_run_without_numba(job_file):
    script = job_file(COUNTER, "counter.py")
    first, second = (python(script).stdout.split() for _ in range(2))
    assert (first, second) == (["14", "2", "True"], ["14", "0", "False"])


@pytest.mark.parametrize("command", ["", "evaluate", "exact"])
def test_a_warm_run_on_a_few_jobs_does_not_load_numba(command, cli):
    arguments = [*command.split(), EXAMPLES / "repairs.csv"]
    assert cli(*arguments).code == 0
    imports = python("-X", "importtime", "-m", "run_heuristic", *arguments).stderr.split()
    assert "numpy" in imports
    assert "numba" not in imports


def test_a_read_only_cache_is_read_and_what_it_lacks_goes_to_the_users_own(job_file, tmp_path, monkeypatch):
    names = {}
    exec(compile("def f(): pass", job_file("def f(): pass", "installed.py"), "exec"), names)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(home := tmp_path / "home"))
    storage.CacheFile(names["f"], "ahead").write(b"1")
    monkeypatch.setattr(os, "access", lambda path, _: path.is_relative_to(home))  # Root may write anywhere.
    storage.CacheFile(names["f"], "later").write(b"2")
    assert [storage.CacheFile(names["f"], each).read() for each in ("ahead", "later")] == [b"1", b"2"]
    assert [len(list(each.rglob("*.nbc"))) for each in (tmp_path / "__pycache__", home)] == [1, 1]


@pytest.mark.parametrize(
    "options",
    [
        "paper-example-4.csv",
        "due-dates.csv --objective tardiness --heuristic annealing",
        "leaks.csv --growth-from release --machines 2 --heuristic annealing --no-compare-exact",
        "leaks.csv --growth-from release --machines 2 --no-compare-exact",
    ],
)
def test_without_the_compiler_a_search_takes_the_same_steps(options, cli):
    file, *rest = options.split()
    arguments = [EXAMPLES / file, *rest, "--start", "random", "--iterations", "30", "--json"]
    plain = json.loads(python("-m", "run_heuristic", *arguments, NUMBA_DISABLE_JIT="1").stdout)
    compiled = cli(*arguments).json
    assert (plain["order"], plain["evaluations"]) == (compiled["order"], compiled["evaluations"])


def test_numbas_own_decorator_works_on_the_kernels_parts():
    assert python("-c", WITH_NJIT).stdout == "3\n"


FIRST = 0


@kernels.kernel
def price_one_exchange(profile, sheet):
    one, other = kernels.job_at(profile, FIRST), kernels.job_at(profile, FIRST + 1)
    time, later = kernels.start_time(profile, FIRST), kernels.sensitivity(profile, FIRST + 2)
    kernels.offer(sheet, FIRST, FIRST + 1, 0, kernels.exchange_delta(one, other, time, later))


class OneExchange(Reversal):
    def price(self, state, rows):
        if 0 in rows:
            price_one_exchange(state.profile, state.sheet)


def test_a_users_kernel_follows_a_global(monkeypatch):
    instance = generate("general", 6)
    for first in (0, 3):
        monkeypatch.setitem(globals(), "FIRST", first)
        assert [move.first for move in moves(State(Schedule(instance)), OneExchange())] == [first]


@pytest.mark.parametrize(
    "source",
    [
        "def f(x): return x {} 2",
        "G = 3 {} 2\ndef f(x): return G",
        "G = (0, 3 {} 2)\ndef f(x): return (lambda: G)()",
        "import numpy\nG = numpy.array([3 {} 2])\ndef f(x): return G[0]",
        "def f(x, y=3 {} 2): return y",
        "f = (lambda y: lambda x: y)(3 {} 2)",
        "def g(x): return x {} 2\ndef f(x): return g(x)",
        "import types\nm = types.ModuleType('m')\nm.G = 3 {} 2\ndef f(x): return m.G",
    ],
    ids=["code", "global", "nested", "array", "default", "closure", "helper", "module"],
)
def test_a_fingerprint_changes_with_all_that_is_compiled_in(source):
    def of(symbol):
        exec(source.format(symbol), names := {"__name__": "mine"})
        return fingerprint(names["f"])

    assert of("+") == of("+") != of("-")


def test_two_that_want_one_routine_compile_it_once(job_file, monkeypatch):
    double = runpy.run_path(job_file("def double(x): return 2 * x", "double.py"))["double"]
    backend, compiled = load_backend(), []
    real = backend.compile_routine
    monkeypatch.setattr(backend, "compile_routine", lambda *a, **k: compiled.append(a) or real(*a, **k))
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda x: Routine(double)(x), (3, 4))) == [6, 8]
    assert len(compiled) == 1


def test_a_fingerprint_changes_with_the_file(job_file):
    """It may hold what the code does not name, such as an overload."""
    files = [job_file(f"def f(): pass\nOTHER = {number}", f"{number}.py") for number in (1, 2)]
    assert len({fingerprint(runpy.run_path(file)["f"]) for file in files}) == 2


AFTER_REHEARSING = """
import sys
import run_heuristic as cli
from run_heuristic import precompile
from vshape.compiled.storage import CacheFile

precompile.CASES = [("due-released", "tardiness")]
read, wanted = CacheFile.read, []
CacheFile.read = lambda file: wanted.append(file) or read(file)
search = [sys.argv[1], "--objective", "tardiness", "--iterations", "200"]
for arguments in (["compile"], search, [*search, "--heuristic", "annealing"]):
    try:
        cli.run(arguments)
    except SystemExit as end:
        print("status", end.code or 0, "wanted", bool(wanted))
    wanted.clear()
"""


def test_compiling_ahead_leaves_nothing_for_a_search_to_compile():
    lines = python("-c", AFTER_REHEARSING, EXAMPLES / "due-dates.csv").stdout.splitlines()
    assert lines[0].startswith("The kernels are cached below ")
    expected = [f"status 0 wanted {wanted}" for wanted in (True, False, False)]
    assert [line for line in lines if line.startswith("status")] == expected


def test_compiling_ahead_needs_a_place_to_write(cli, monkeypatch):
    monkeypatch.setattr(storage, "_is_writable", lambda _: False)
    outcome = cli("compile")
    assert outcome.code == 2
    assert "NUMBA_CACHE_DIR" in outcome.err


@pytest.mark.parametrize("family", ["u1", "due", "due-released", "shop"])
def test_the_helper_of_a_first_run_finds_the_kernels_that_it_names(family, monkeypatch):
    """In a real run its errors are passed over, so a stale name would only make the run slower."""
    named = []
    for module in (precompile,):
        monkeypatch.setattr(module, "address_of", named.append)
    warming.compile_later_kernels(generate(family, 30))
    assert len(named) > 2
    assert all(isinstance(each, Routine) for each in named)
