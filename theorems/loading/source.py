"""Decodes a spec file as people save it."""

import codecs
import re
from pathlib import Path

from boundcheck.theorems import limits
from boundcheck.theorems.errors import Place, SpecError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ODD_SPACE = re.compile("[\u00a0\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff]")


def read(path: Path) -> str:
    place = Place(str(path))
    try:
        if path.exists() and not path.is_file():
            raise SpecError(place, "not a regular file")
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise SpecError(place, f"cannot read the file: {error.strerror}") from None
    if len(data) > limits.FILE_BYTES:
        raise SpecError(place, f"a spec file is at most {limits.FILE_BYTES:,} bytes")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2].count(0) == 1:  # UTF-16 with no mark
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding, "replace").split("\n")
        cause = f"byte 0x{data[error.start]:02x} is not {encoding.upper()}: save the file as UTF-8"
        raise SpecError(Place(str(path), len(before), len(before[-1]) + 1), cause) from None


def cleaned(text: str) -> str:
    """With plain line ends and spaces, and no marks at either end. Lines and columns keep their numbers."""
    lines = text.lstrip("\ufeff").rstrip("\x1a").split("\n")
    joined = "\n".join([*(line.rstrip("\r") for line in lines[:-1]), lines[-1]])
    return _ODD_SPACE.sub(" ", joined.replace("\r", "\n"))
