"""From a file to bytes, and from bytes to text."""

import codecs
import os
import re
from pathlib import Path
from typing import IO, Any

from vshape.errors import InputError, quoted

MAX_FILE_BYTES = 256 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western first: on a short file the detector cannot tell the others from it.
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp1255", "cp1256", "cp932", "gbk"]
_HALF_WIDTH_KANA = re.compile("[\uff61-\uff9f]")  # What other alphabets look like when read as cp932.
_SAMPLE_BYTES = 1 << 16
_MESS_TOLERANCE = 0.05


def contents(source: str | os.PathLike[str] | IO[Any]) -> bytes | str:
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


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text of a file. A guessed code page, which can only affect names, is added to `notes`."""
    encoding = encoding or _marked(data) or _unicode(data)
    if encoding is None:
        encoding = _code_page(data)
        notes.append(
            f"The file is not UTF-8 and was read as {encoding}. If names look wrong, set --encoding."
        )
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except LookupError:
        raise InputError(f"unknown encoding {quoted(encoding)}") from None
    except UnicodeError as error:
        raise InputError(f"byte {getattr(error, 'start', 0) + 1} is not valid {encoding}") from None


def _marked(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _unicode(data: bytes) -> str | None:
    head = data[:_SAMPLE_BYTES]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4:  # Digits in UTF-16 are half zero bytes.
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        if even or odd:
            raise InputError("this is neither text nor a workbook") from None
        salvaged = data.decode("utf-8", "replace")
        damaged = salvaged.count("\ufffd")
        if len(salvaged) - len(salvaged.encode("ascii", "ignore")) > 3 * damaged:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"row {line}: a stray byte in what is otherwise UTF-8; mend it, or set --encoding"
            ) from None
        return None
    return "utf-8"


def _code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join(line for line in data.splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    matches = list(from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=1.0))
    matches = [match for match in matches if not _HALF_WIDTH_KANA.search(str(match))]
    tidiest = min((match.chaos for match in matches), default=0.0)
    plausible = [match for match in matches if match.chaos <= tidiest + _MESS_TOLERANCE]
    if not plausible:
        return "latin-1"
    western = any("cp1252" in match.could_be_from_charset for match in plausible)
    return "cp1252" if western and not _has_foreign_words(sample) else _likeliest(plausible, sample)


def _has_foreign_words(sample: bytes) -> bool:
    """Western text has an accent here and there. Other alphabets give whole words of high bytes."""
    words = sample.replace(b",", b" ").replace(b";", b" ").split()
    return any(len(word) > 2 and min(word) > 127 for word in words)


def _likeliest(matches: list, sample: bytes) -> str:
    foreign = [match for match in matches if match.encoding not in ("cp1252", "cp1250", "cp1254", "cp1257")]
    return str((foreign if foreign and _has_foreign_words(sample) else matches)[0].encoding)
