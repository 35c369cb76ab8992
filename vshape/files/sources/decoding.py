"""From a file to bytes, and from bytes to text."""

import os
from pathlib import Path
from typing import IO, Any

from vshape.errors import InputError, quoted

MAX_FILE_BYTES = 256 << 20
# Among all code pages, a short file would fit many. These are Unicode, and what Excel saves most often.
# Where several fit equally well, the earlier one is taken.
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "cp1251", "gbk", "cp932"]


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


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text of a file, and the encoding in which it was read."""
    if encoding is None:
        from charset_normalizer import from_bytes

        matches = from_bytes(data, cp_isolation=_ENCODINGS, threshold=1.0, preemptive_behaviour=False)
        for match in sorted(matches, key=_rank):
            return str(match), match.encoding
        raise InputError("this is neither text nor a workbook; if it is text, set --encoding")
    try:
        return data.decode(encoding), encoding
    except LookupError:
        raise InputError(f"unknown encoding {quoted(encoding)}") from None
    except UnicodeError as error:
        raise InputError(f"byte {getattr(error, 'start', 0) + 1} is not valid {encoding}") from None


def _rank(match: Any) -> tuple[bool, float, int]:
    return match.encoding != "utf_8", match.chaos, [*_ENCODINGS, match.encoding].index(match.encoding)
