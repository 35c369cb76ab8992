"""Keeping text in a CSV cell from being run as a formula, in a way that can be undone."""

_RISKY = (*"=+-@#'", "\t", "\r", "\n")


def escape(text: str) -> str:
    return "'" + text if text.startswith(_RISKY) or text.lstrip().startswith(_RISKY) else text


def unescape(text: str) -> str:
    return text[1:] if text[:1] == "'" and text == escape(text[1:]) else text
