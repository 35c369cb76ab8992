"""Making and saving figures."""

from __future__ import annotations

import os
import re
import sys
import warnings
from typing import TYPE_CHECKING, Any

from vshape.errors import InputWarning, import_extra, printable, quoted
from vshape.files.output.atomic import check_destination, replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from vshape import Instance

BLUE, ORANGE, GREY, RED = "#2166ac", "#e08214", "#999999", "#b2182b"
FORMATS = (".png", ".svg", ".pdf")
_WIDE_FONTS = re.compile(r"Noto Sans|CJK|WenQuanYi|Fallback|YaHei|Yu Gothic|Malgun|Nirmala|Hiragino|Unicode")


def new_figure(width: float, height: float) -> Figure:
    """A figure of pyplot's, so that a notebook or `plt.show()` shows it."""
    pyplot = import_extra("matplotlib.pyplot", "plot", "plotting")
    return pyplot.figure(figsize=(width, height), layout="constrained")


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
    """Write a figure and close it. One warning names the characters that no font has."""
    suffix, dots = check_picture_path(path), max(120, 900 / figure.get_figwidth())
    _add_fallback_fonts(figure)
    with replacing(path) as scratch, warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph .* missing from")
        figure.savefig(scratch, format=suffix[1:], dpi=dots)
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close(figure)
    if codes := sorted(set(re.findall(r"Glyph (\d+)", " ".join(str(each.message) for each in caught)))):
        sample = quoted("".join(chr(int(code)) for code in codes[:8]))
        text = (
            f"No installed font has {sample}, so the plot shows boxes. Install one that does, such as Noto."
        )
        warnings.warn(text, InputWarning, 2)


def _add_fallback_fonts(figure: Any) -> None:
    """matplotlib takes each character from the first font that has it. Its own lacks Chinese, for one."""
    from matplotlib.font_manager import get_font_names
    from matplotlib.text import Text

    fallbacks = sorted(filter(_WIDE_FONTS.search, get_font_names()))
    for text in figure.findobj(Text):
        if re.search("[^\x00-\u04ff\u2000-\u22ff]", text.get_text()):
            text.set_fontfamily([*text.get_fontfamily(), *fallbacks])


def as_log_time(ax: Axes) -> None:
    """A logarithmic x axis. Over about one decade, the usual labels would run into each other."""
    from matplotlib.ticker import LogLocator

    ax.set_xscale("log")
    low, high = ax.get_xlim()
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,), numticks=6))
    if high < 100 * low:
        ax.xaxis.set_major_formatter("{x:g}")
    ax.tick_params(axis="x", which="minor", labelbottom=False)
