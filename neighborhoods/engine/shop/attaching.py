"""Giving an engine the kernels of a shop. Those for moves wait until a neighbourhood is used."""

from contextlib import suppress
from typing import Any

from neighborhoods.engine.shop import exchanges, following
from neighborhoods.engine.shop.profile import ShopProfile
from neighborhoods.engine.shop.rough import rough_kernels
from neighborhoods.engine.shop.screening import screen_kernel
from vshape.compiled.failures import CompileError
from vshape.pricing.replay.retiming import new_timetable


def attach_shop(engine: Any) -> None:
    engine.shop = ShopProfile(new_timetable(engine.tables.shop))
    engine.refresh, engine.look_ahead = following.refresh, following.note_times


def attach_moves(engine: Any) -> None:
    shop = engine.tables.shop
    engine.replay, engine.draw_directly = following.replay, exchanges.draw_directly
    if not engine.has_screen and (rough := rough_kernels(engine.instance, shop)):
        with suppress(CompileError):
            engine.screen = screen_kernel(rough)
            if shop.calendars:
                engine.shop.end_in_hours = rough.end_in_hours
            engine.look_ahead = following.look_ahead_kernel(rough)
            is_straight = (shop.jobs["least_growth"] == shop.jobs["most_growth"]).all() and not shop.calendars
            engine.has_screen, engine.shop.slides = True, is_straight and rough.is_convex
            for machine in range(len(shop.machines)):
                engine.look_ahead(machine)
