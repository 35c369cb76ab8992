"""Giving an engine the kernels of a shop."""

from contextlib import suppress
from typing import Any

from neighborhoods.engine.shop import exchanges, following
from neighborhoods.engine.shop.profile import ShopProfile
from neighborhoods.engine.shop.rough import rough_kernels
from neighborhoods.engine.shop.screening import screen_kernel
from vshape.compiled.failures import CompileError
from vshape.instance import Instance
from vshape.pricing.replay.retiming import new_timetable


def attach_shop(data: Any, instance: Instance) -> None:
    shop = data.tables.shop
    data.shop = ShopProfile(new_timetable(shop))
    data.refresh, data.replay = following.refresh, following.replay
    data.draw_directly = exchanges.draw_directly
    if rough := rough_kernels(instance, shop):
        with suppress(CompileError):
            data.look_ahead, data.screen = following.look_ahead_kernel(rough), screen_kernel(rough)
            if shop.calendars:
                data.shop.end_in_hours = rough.end_in_hours
            is_straight = (shop.jobs["least_growth"] == shop.jobs["most_growth"]).all() and not shop.calendars
            data.has_screen, data.shop.slides = True, is_straight and rough.is_convex
    if not data.has_screen:
        data.look_ahead = following.note_times
