"""The Python side of a draft: building it, and passing plans between it and the state."""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate, chain
from typing import Any

import numpy as np

from heuristics.blocks.draft.hours import HoursTable
from heuristics.blocks.draft.plan import DEAL, DRAFT_JOB, MOVE_KIND, SLOT, DraftData, Orders
from heuristics.blocks.draft.proposing import kick_by_chosen_moves
from heuristics.blocks.draft.redealing import LEADS, MOST_DEALT, redeal_kernel, suits_redealing
from heuristics.blocks.draft.scanning import scan_kernels
from heuristics.blocks.draft.timing import timing_of
from heuristics.driver.search import Search
from neighborhoods import BlockShift, BlockSwap, Shift, Swap, TailSwap
from neighborhoods.engine.search_data import LEFTWARD, RIGHTWARD
from neighborhoods.engine.shop.rough import float_formulas
from vshape.model.calendar import worked_by
from vshape.model.sequences import plan_of
from vshape.pricing.replay.shop_tables import NO_JOB

_DRAFTED = (Shift, Swap, BlockShift, BlockSwap, TailSwap)
_SPARE_PLACES = 33  # That each machine has at least, once a plan is loaded.


def has_drafted_moves(search: Search) -> bool:
    members = search.neighborhood.members
    return all(
        type(each) in _DRAFTED and getattr(each, "ways", 0) not in (LEFTWARD, RIGHTWARD) for each in members
    )


class Draft(DraftData):
    def __init__(self, search: Search) -> None:
        engine, instance = search.state.engine, search.instance
        shop, size, machines = engine.tables.shop, len(instance), len(instance.machines)
        engine.use_rng(search.rng, to_draw=False)
        super().__init__(data=engine, moves=_move_kinds(search), shop=shop, jobs=np.zeros(size, DRAFT_JOB))
        self._state, self._width = search.state, 1.0
        self._horizon = 2 * float(np.fmin(engine.shop.timetable.placed["end"]["high"].max(), 1e100))
        self.spare_jobs, self.queue = np.zeros((2, size), np.int64)
        self.cursors, self.is_changed = np.zeros(machines, np.int64), np.zeros(machines, bool)
        cuts = [0, *accumulate(map(len, instance.followers))]
        self.jobs["first_follower"], self.jobs["stop_follower"] = cuts[:-1], cuts[1:]
        self.followers = np.fromiter(chain(*instance.followers), np.int64)
        self.has_waits = instance.has_release_times or instance.has_precedences
        is_bounded = shop.objective.is_rising or instance.objective.convex
        self.has_tangents = instance.is_fifo and is_bounded and not instance.has_precedences
        self.most_setup, self.usual_setup = math.inf, shop.setups["low"].mean()
        self.setup_step = self.usual_setup / 10
        self._add_calendars()
        formulas = float_formulas(instance, shop)
        self._timing = timing_of(formulas, has_hours=bool(shop.calendars))
        self.retime = self._timing.retime
        self.scan, self.replay = scan_kernels(self._timing, is_convex=formulas.is_convex)
        if instance.has_precedences:
            self.retime_all = self._timing.retime_all
        self.kicks_freely = {Shift, Swap} <= set(map(type, search.neighborhood.members))
        if not self.kicks_freely:
            self.kick_by_chosen_moves = kick_by_chosen_moves
        self.redeals = self.kicks_freely and suits_redealing(instance)
        if self.redeals:
            self.deals = np.zeros((min(size, MOST_DEALT) + 1) * LEADS, DEAL)
            self.redeal = redeal_kernel(self._timing)
        self.best_score = sys.float_info.max
        self.load(search.state.order)

    def _add_calendars(self) -> None:
        self._tables = {0: HoursTable(None, 0)}
        self._tables |= {hours.address: HoursTable(hours, self._horizon) for hours in self.shop.calendars}
        tables = [self._tables[address] for address in self.shop.machines["hours"].tolist()]
        self.calendars = np.array([table.address for table in tables])

    def _make_room(self, most_jobs: int) -> None:
        """For so many on each machine. It leaves the plans empty."""
        shop, machines, self.room = self.shop, self.shop.machines, most_jobs + 1
        positions = len(machines) * self.room
        self.now, self.kept, self.best = (
            Orders(jobs=np.zeros(positions, np.int64), stops=np.zeros(len(machines), np.int64))
            for _ in range(3)
        )
        self.partners, self.slots = np.zeros(self.room + 1, np.int64), np.zeros(positions, SLOT)
        firsts, instance = self.slots[:: self.room], self._state.instance
        firsts["previous"], firsts["free"], firsts["peak"] = NO_JOB, machines["first_free"]["low"], -math.inf
        firsts["row"] = shop.families**2
        firsts["growth"] = firsts["shrinkage"] = 1.0
        firsts["worked"] = [
            (worked_by(calendar.working_time, free) if calendar else free) / shop.tick
            for calendar, free in zip(instance.calendars, instance.first_free, strict=True)
        ]

    def load(self, sequence: np.ndarray, *, softness: float = 1.0) -> None:
        """Go on from this plan. A maximum is felt from `softness` times a mean job's worth below it."""
        plan = plan_of(self._state.instance, sequence.tolist())
        longest, size = max(map(len, plan)), len(self.jobs)
        if self.room <= min(longest + _SPARE_PLACES, size):
            self._make_room(min(2 * (longest + _SPARE_PLACES), size))
        for machine, own in enumerate(plan):
            self.now.stops[machine] = stop = machine * self.room + len(own)
            self.now.jobs[stop - len(own) : stop] = own
        self._retime()
        ends, firsts = self.slots[self.now.stops], self.slots[:: self.room]
        width = softness * (ends["worked"] - firsts["worked"]).sum() / len(self.jobs) or 1.0
        self._width = width * self.shop.objective.tick.low if self.shop.worst else width
        self._aim_below(ends["peak"].max())
        self.queue[:], self.queued, self.jobs["is_queued"] = np.arange(len(self.jobs)), len(self.jobs), True

    def _aim_below(self, peak: float) -> None:
        """Few moves change a maximum, so the cost charges every job that comes near it."""
        self.target, self.sharpness = peak - self._width, self.shop.peak_share.low / (2 * self._width)
        self._timing.draw_lines(self, self._horizon)
        self._retime()

    def _retime(self) -> None:
        if self.shop.has_precedences:
            self.retime_all()
        else:
            for machine in range(len(self.cursors)):
                self.retime(machine, machine * self.room)
        self.cost = self.slots["cost"][self.now.stops].sum()

    @contextmanager
    def publishing(self) -> Iterator[None]:
        """Give the state any new best, even after Ctrl-C, and aim below it."""
        improvements = self.improvements
        try:
            yield
        finally:
            self.publish()
            if self.improvements > improvements and self.shop.peak_share.high:
                self._aim_below(self.best_peak)

    def publish(self) -> None:
        if self.published < self.improvements:
            engine, sequence = self._state.engine, self._sequence(self.best)
            engine.replace_order(sequence, engine.pricer.difference(sequence, engine.best, sharp=False))
            self.published = self.improvements

    def _sequence(self, orders: Orders) -> np.ndarray:
        stops, size = orders.stops.tolist(), len(self.jobs)
        rows = (
            (orders.jobs[machine * self.room : stop], np.array([size + machine]))
            for machine, stop in enumerate(stops)
        )
        return np.concatenate(list(chain(*rows))[:-1])


def _move_kinds(search: Search) -> np.ndarray:
    members: Any = search.neighborhood.members
    kernels = [member.kernel(search.state.engine.tables) for member in members]
    shares = np.cumsum([max(member.moves_per_row(64), 1) for member in members])
    kinds = zip(kernels, shares / shares[-1], strict=True)
    return np.array([(each.ways, each.shortest, each.longest, share) for each, share in kinds], MOVE_KIND)
