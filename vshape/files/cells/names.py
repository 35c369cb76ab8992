"""Names as people retype them: in other capitals, with other spaces, and several to a cell."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import cached_property

from vshape.files.cells.content import is_blank

_ITEM = re.compile(r'"((?:[^"]|"")*)"(?=\s*(?:[;,\n]|$))|[^;,\s](?:[^;,\n]*[^;,\s])?')
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_MOST_PARTS = 8  # Into which commas and semicolons may cut one name.


class Names:
    """The names of jobs, machines, skills or setups that a cell may refer to."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._exact = dict.fromkeys(names)

    @cached_property
    def _loose(self) -> dict[str, str]:
        """Names that differ only in their spelling have to be typed exactly."""
        counts = Counter(spellings := list(map(spelling, self._exact)))
        return {own: name for own, name in zip(spellings, self._exact, strict=True) if counts[own] == 1}

    def find(self, text: str) -> str | None:
        """The name that is meant. pandas writes 3 as 3.0 in a column with gaps."""
        if not text or text in self._exact:
            return text or None
        return self._loose.get(spelling(text)) or self._loose.get(text.removesuffix(".0"))

    def listed(self, text: str) -> list[str]:
        """The items in a cell. Commas and semicolons part them, except within quotes or a known name."""
        if name := self.find(text):
            return [name]
        parts, items = [] if is_blank(text) else list(_ITEM.finditer(text)), []
        while parts:
            runs = (text[parts[0].start() : part.end()] for part in parts[:_MOST_PARTS])
            found = [(size, run) for size, run in enumerate(runs, 1) if self.find(run)]
            size, item = found[-1] if found else (1, (parts[0][1] or parts[0][0]).replace('""', '"'))
            items.append(self.find(item) or item)
            del parts[:size]
        return items


def spelling(text: str) -> str:
    """What all spellings of one name have in common."""
    return " ".join(unicodedata.normalize("NFKC", text).translate(_INVISIBLE).casefold().split())
