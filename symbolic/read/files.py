"""Files as people save them: any common encoding and line ending."""

import codecs
import os
import re
from pathlib import Path

from symbolic.errors import InputError

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def is_a_mere_name(source: str | Path) -> bool:
    """Whether `source` is no file and has no dot or slash, and so was probably meant as a name."""
    return not re.search(r"[./\\]", str(source)) and not os.path.exists(source)


def read_bytes(path: Path, most_megabytes: int) -> bytes:
    limit = most_megabytes * 10**6
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {path}: {cause}; check the path") from None
    if len(data) > limit:
        raise InputError(f"{path} is past the limit of {most_megabytes} MB; split it")
    return data


def read_text(path: Path, most_megabytes: int) -> str:
    return decoded(read_bytes(path, most_megabytes), path)


def decoded(data: bytes, path: Path) -> str:
    """Decode a file's bytes, with every line ending made a line feed. `path` is for the message."""
    for encoding in _likely_encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{path} is not a text file; save it as UTF-8 text")


def has_an_unknown_encoding(path: Path) -> bool:
    """Whether a text file is in some code page, of which only a guess can be made."""
    data = path.read_bytes() if path.is_file() else b""
    if data.startswith(b"PK") or len(_likely_encodings(data)) == 1:
        return False
    return "\ufffd" in data.decode(errors="replace") and "\ufffd".encode() not in data


def _likely_encodings(data: bytes) -> list[str]:
    """List the encodings to try, judging by the byte order mark or the pattern of zero bytes."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return [encoding]
    # Mostly-ASCII text in UTF-16 has a zero in every second byte.
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > min(len(data), 2000) // 4:
        return ["utf-16-be" if even > odd else "utf-16-le"]
    return ["utf-8", "cp1252", "latin-1"]
