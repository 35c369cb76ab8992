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
from heuristics.blocks import descent, perturbation, tabu_run
from neighborhoods.engine import random_moves
from neighborhoods.names import NEIGHBORHOODS
from vshape import Instance, Schedule
from vshape.compiled.clock import before_compiling
from vshape.compiled.structs import address_of
from vshape.memory import headroom
from vshape.pricing.tables import Tables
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
    from experiments.families import generate
    from vshape.bounds.tight import tight_least_score

    problem = problem_of(instance)
    (_for_a_shop if problem.replays else _for_one_machine)(instance)
    if problem is not PAPER:
        sample = generate("general" if problem.relaxation else "due-released", 12)
        tight_least_score(Schedule(sample.with_objective(instance.objective)), 1)


def _for_a_shop(instance: Instance) -> None:
    from heuristics.blocks.draft import annealing, iterating
    from heuristics.blocks.draft.redealing import redeal_kernel, suits_redealing
    from heuristics.blocks.draft.scanning import scan_kernels
    from heuristics.blocks.draft.timing import timing_of
    from neighborhoods.engine.shop.rough import float_formulas
    from vshape.pricing.replay.building import shop_tables

    for function in (iterating.iterate, annealing.anneal):  # Meanwhile the first process compiles the law.
        address_of(function)
    shop = shop_tables(instance)
    formulas = float_formulas(instance, shop)
    timing = timing_of(formulas, has_hours=bool(shop.calendars))
    for function in (
        *scan_kernels(timing, is_convex=formulas.is_convex),
        *([redeal_kernel(timing)] if suits_redealing(instance) else []),
    ):
        address_of(function)


def _for_one_machine(instance: Instance) -> None:
    from experiments.families import generate
    from experiments.rehearsal import compile_routines_of
    from neighborhoods.engine.float_profile import float_kernels
    from vshape.construction.beam import Beam
    from vshape.exact import solve_exact
    from vshape.pricing.pricer import running_tables

    problem = problem_of(instance)
    if by_descents := not (problem.linear or problem.v_shaped):
        compile_routines_of(descent)  # Meanwhile the first process compiles what the tables need.
    tables = Tables(instance, linear=True) if problem.linear else running_tables(instance)
    for name in problem.moves:
        address_of(NEIGHBORHOODS.find(name)().kernel(tables).function)
    for function in float_kernels(tables.formulas)[:2] if tables.screens else ():
        address_of(function)
    if problem is PAPER and len(instance) >= perturbation.BEAMS_FROM:
        sample = generate("u1", 8)
        Beam(sample).rebuild(np.array(sample.by_rate), 2, lambda: None)
    for module in (perturbation,) if by_descents else (random_moves, tabu_run, perturbation):
        compile_routines_of(module)
    if problem is not PAPER and len(instance) <= 20:
        solve_exact(instance, time_limit=0.3, start=Schedule(instance))
