"""From a file to bytes, and from bytes to text."""

import os
from pathlib import Path
from typing import IO, Any

from vshape.errors import InputError, quoted

MAX_FILE_BYTES = 256 << 20
# Of those that fit equally well, the earlier is taken.
_CODE_PAGES = ["cp1252", "cp1251", "cp1253", "cp1250", "cp932", "gbk", "cp1256", "cp1255", "cp1254", "cp1257"]
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "utf_16_le", "utf_16_be", *_CODE_PAGES]
# Text that is valid UTF-8 is that. The others make a letter of nearly any byte, and so always look tidy.
_HANDICAPS = {"utf_8": -10, "cp1250": 0.1, "cp1257": 0.1, "gbk": 0.1}


def contents(source: str | os.PathLike[str] | IO[Any]) -> bytes | str:
    """All that a path or an open file holds."""
    try:
        if isinstance(source, str | os.PathLike):
            with Path(source).open("rb") as file:
                return contents(file)
        data = source.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than {MAX_FILE_BYTES >> 20} MB")
    return data


def decode(data: bytes | str, encoding: str | None) -> tuple[str, str]:
    """The text of a file, and the encoding in which it was read."""
    if isinstance(data, str):
        return data, "utf"
    if encoding is None:
        from charset_normalizer import from_bytes

        matches = from_bytes(data, cp_isolation=_ENCODINGS, threshold=1.0, preemptive_behaviour=False)
        mess = {name: own.chaos - own.coherence / 5 for own in matches for name in own.could_be_from_charset}
        ranks = {name: round(mess[name] + _HANDICAPS.get(name, 0), 3) for name in _ENCODINGS if name in mess}
        if not (encoding := min(ranks, key=ranks.__getitem__, default=None)):
            raise InputError("this is neither text nor a workbook; if it is text, set --encoding")
    try:
        return data.decode(encoding), encoding
    except LookupError:
        raise InputError(f"unknown encoding {quoted(encoding)}") from None
    except UnicodeError as error:
        raise InputError(f"byte {getattr(error, 'start', 0) + 1} is not valid {encoding}") from None
