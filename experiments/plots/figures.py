"""Making and saving figures, without pyplot's global state."""

from __future__ import annotations

import os
import warnings
from typing import TYPE_CHECKING, Any

from experiments.plots.fonts import supply_fonts
from vshape.errors import import_extra, printable
from vshape.files.output.atomic import check_destination, replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from vshape import Instance

BLUE, ORANGE, GREY, RED = "#2166ac", "#e08214", "#999999", "#b2182b"
FORMATS = (".png", ".svg", ".pdf")


def new_figure(width: float, height: float) -> Figure:
    return import_extra("matplotlib.figure", "plot", "plotting").Figure((width, height), layout="constrained")


def prepared(ax: Axes | None, title: str, x_label: str, y_label: str) -> Axes:
    ax = ax or new_figure(8, 4.5).add_subplot()
    ax.set_title(title, loc="left")
    ax.set(xlabel=x_label, ylabel=y_label)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def say_instead(ax: Axes, text: str) -> Axes:
    """Words in place of empty axes."""
    ax.text(0.5, 0.5, text, ha="center", transform=ax.transAxes)
    ax.set_axis_off()
    return ax


def label(text: str, limit: int = 24) -> str:
    """A user's text, safe from being read as mathematics."""
    return printable(text, limit).replace("$", r"\$")


def time_label(instance: Instance) -> str:
    origin = instance.origin
    text = f"time ({origin.unit})" if origin.unit else "time"
    return f"{text} after {origin.epoch.text(0)}" if origin.epoch else text


def whole_ticks(axis: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


def as_powers_of_ten(axis: Any) -> None:
    """Label an axis of logarithms. matplotlib's own log scale ends at 1e308."""
    whole_ticks(axis)
    axis.set_major_formatter(lambda power, _: f"$10^{{{power + 0:.10g}}}$")


def check_picture_path(path: str | os.PathLike[str]) -> str:
    suffix = check_destination(path, FORMATS)
    import_extra("matplotlib", "plot", "plotting")
    return suffix


def save(figure: Any, path: str | os.PathLike[str]) -> None:
    suffix = check_picture_path(path)
    supply_fonts(figure)
    with replacing(path) as scratch, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # It has been said, once.
        figure.savefig(scratch, format=suffix[1:], dpi=120)


def as_log_time(ax: Axes) -> None:
    """A logarithmic x axis. Over about one decade, the usual labels would run into each other."""
    from matplotlib.ticker import LogLocator

    ax.set_xscale("log")
    low, high = ax.get_xlim()
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.tick_params(axis="x", which="minor", labelbottom=False)
