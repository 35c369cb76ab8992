"""The unit that a column's label states."""

import re
import unicodedata
from itertools import filterfalse, pairwise
from typing import NamedTuple

from vshape.files.cells.units import unit_named

_SHARES = dict.fromkeys(["%", "pct", "percent", "percentage", "prozent"], 100)
_SHARES |= {"‰": 1000, "permille": 1000, "bps": 10_000}
_EVERY = {"hourly": "per hour", "daily": "per day", "weekly": "per week"}
# Amid other words, "day", "min" and "second" are no units: "Due day", "Min size", "Second pass".
LOOSE_UNITS = re.compile(
    r"(?:\b(?:per|an?|each|every)|/) (?:\d+ )?(?:s|sec|second|min|minute|h|hr|hour|d|day|wk|week)s?\b"
    r"|\b(?:sec|second|min|minute|hr|hour|day|wk|week)s\b|(?<= )(?:sec|min|hr|h)\b(?= per| /|$)"
    r"|(?<=\bin )[sd]$|[%‰]|\b(?:pct|percent|percentage|prozent|permille|bps)\b"
)
_PER = {"a", "an", "each", "every", "pro", "je", "par", "por"}
# Units that have no fixed length, that are not known, or that come with a factor. "24h" names a clock.
_ODD_UNIT = re.compile(
    r"\b(months|years|shifts|(?:per|/) ?(?:month|year|shift|(?:work|working|business) ?day)|monthly|yearly"
    r"|annual|ms|msecs?|milliseconds"
    r"|(?:per |(?!12|24))(?!1 ?[a-z])(?<!\.)\d[\d.]* ?(?:s|sec|min|minute|h|hr|hour|day|week)s?)\b"
)
BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_MONEY = re.compile(r"[$€£¥₹]|\b(usd|eur|gbp|chf|jpy|cny|inr|cad|aud|sek|pln|dollars?|euros?)\b")
_NO_UNIT = re.compile("in|[ijpwα1]|alpha|fraction|decimal|ratio|dimensionless|optional")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z][a-z])(?=[A-Z][a-z])")
_CLOCK_FORMAT = re.compile(r"(?<![(\[:\w])(h+:mm(:ss)?|mm:ss)\b(?![^(\[]*[)\]])")


class Unit(NamedTuple):
    """Such as "min", "%" or "min/h". `other` is whatever was not understood."""

    time: str | None = None
    per: str | None = None
    share: int = 1
    is_money: bool = False
    other: str = ""
    odd: str = ""  # A unit that cannot be used, such as months.
    shows_seconds: bool = False  # Whether 1:30 is minutes and seconds.


def unit_in(label: str) -> Unit:
    """The unit that a label states, in brackets or among its words."""
    words, bracketed = words_of(label)
    text = " ".join(words)
    odd = _ODD_UNIT.search(f"{text} {bracketed}")
    return parse_unit(" ".join([*LOOSE_UNITS.findall(text), bracketed]))._replace(odd=odd[0] if odd else "")


def words_of(label: str) -> tuple[list[str], str]:
    """The words outside brackets, and the text within."""
    text = _CAMEL_CASE.sub(" ", unicodedata.normalize("NFKC", label)).casefold()
    text = re.sub(r"\$([^$]+)\$", r"\1", text).replace("per cent", "percent").replace("per mille", "permille")
    if "rate" not in text or "growth" in text or "deteriorat" in text:  # An hourly rate is a wage.
        text = re.sub("|".join(_EVERY), lambda found: _EVERY[found[0]], text)
    text = _CLOCK_FORMAT.sub(r"(\1)", text)
    words = re.findall(r"[^\W_]+|[%‰/$€£¥₹]", BRACKETS.sub(" ", text))
    return words, " ".join(BRACKETS.findall(text))


def parse_unit(text: str) -> Unit:
    words = filterfalse(_NO_UNIT.fullmatch, re.findall(r"[^\W_]+(?::[a-z]+)*|[%‰/]", text.casefold()))
    unit, is_below, unknown = Unit(is_money=bool(_MONEY.search(text.casefold()))), False, []
    for word, following in pairwise([*words, ""]):
        named = "h" if re.fullmatch("h+:mm(:ss)?", word) else unit_named(word)
        if word in ("/", "per") or (word in _PER and unit_named(following)):
            is_below = True
        elif word == "mm:ss":
            unit = unit._replace(time="min", shows_seconds=True)
        elif word in _SHARES:
            unit = unit._replace(share=_SHARES[word])
        elif named:
            unit = unit._replace(per=named) if is_below else unit._replace(time=named)
            is_below = False
        elif not _MONEY.match(word):
            unknown.append(word)
            is_below &= word.isdecimal()
    return unit._replace(other=" ".join(unknown))
