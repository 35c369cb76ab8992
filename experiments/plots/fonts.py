"""Fonts for the characters that matplotlib's own lacks, such as Chinese."""

import warnings
from contextlib import suppress
from typing import Any

from vshape.errors import InputWarning, quoted


def supply_fonts(figure: Any) -> None:
    """Give each text the installed fonts that it needs, and warn of characters that none has."""
    from matplotlib import font_manager
    from matplotlib.text import Text

    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    usual = font_manager.findfont(font_manager.FontProperties())
    missing = _lacking(usual, {char for text in texts for char in text.get_text() if not char.isspace()})
    families = []
    for path in (
        sorted(font_manager.findSystemFonts(), key=lambda path: ("regular" not in path.lower(), path))
        if missing
        else ()
    ):
        with suppress(OSError, RuntimeError, ValueError, NotImplementedError):
            if missing and (left := _lacking(path, missing)) != missing and "emoji" not in path.lower():
                font_manager.fontManager.addfont(path)  # It may be newer than matplotlib's list.
                missing = left
                families.append(font_manager.get_font(path).family_name)
    for text in texts:
        text.set_fontfamily([*text.get_fontfamily(), *families])
    if missing:
        sample = quoted("".join(sorted(missing)[:8]))
        warnings.warn(
            f"No installed font has {sample}, so the plot shows boxes. Install one that does, such as Noto.",
            InputWarning,
            2,
        )


def _lacking(path: str, characters: set[str]) -> set[str]:
    from matplotlib.ft2font import FT2Font

    font = FT2Font(path)
    return {char for char in characters if not font.get_char_index(ord(char))}
