"""On a first run, a second process compiles the later kernels while this one is at the earlier ones.

They meet in the cache. Nothing depends on it: what the helper has not finished is compiled here.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

import numpy as np

from experiments.sandbox import Sandbox
from heuristics.blocks import descent, kicks, perturbation
from neighborhoods.engine import exchanges, move_making, scans, sheet
from neighborhoods.engine.replay import leading, retiming
from neighborhoods.names import NEIGHBORHOODS
from vshape import Instance, Schedule
from vshape.compiled.clock import before_compiling
from vshape.memory import headroom
from vshape.pricing import certifying
from vshape.problems import PAPER, problem_of

_NEEDED_BYTES = 1 << 30


class _OnFirstCompile:
    def __init__(self, instance: Instance) -> None:
        self.sandbox = Sandbox()
        self._thread = threading.Thread(target=self._help, args=(instance,), daemon=True)

    def __call__(self) -> None:
        if not self._thread.ident:
            self._thread.start()

    def _help(self, instance: Instance) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        if cores > 1 and instance.is_built_in and headroom() > _NEEDED_BYTES:
            with suppress(Exception):
                self.sandbox.call(partial(compile_later_kernels, instance))


@contextmanager
def warming(instance: Instance) -> Iterator[None]:
    listener = _OnFirstCompile(instance)
    try:
        with before_compiling(listener):
            yield
    finally:
        listener.sandbox.close()


def compile_later_kernels(instance: Instance) -> None:
    """Meanwhile the first process compiles what a state needs."""
    from experiments.families import generate
    from run_heuristic.precompile import compile_routines_of
    from vshape.bounds.tight import tight_least_score
    from vshape.construction.beam import Beam
    from vshape.exact import solve_exact

    problem = problem_of(instance)
    for_replay = () if problem.linear else (certifying, retiming, leading, kicks, descent)
    for module in (*for_replay, exchanges, move_making, scans, sheet):
        compile_routines_of(module)
    for name in problem.moves:
        NEIGHBORHOODS.find(name)().member(instance)
    if problem is PAPER and len(instance) >= perturbation.BEAMS_FROM:
        sample = generate("u1", 8)
        Beam(sample).rebuild(np.array(sample.by_rate), 2, lambda: None)
    if problem is not PAPER:
        sample = generate("general" if problem.relaxation else "due-released", 12)
        tight_least_score(Schedule(sample.with_objective(instance.objective)), 1)
        if len(instance) <= 20:
            solve_exact(instance, time_limit=0.3, start=Schedule(instance))
