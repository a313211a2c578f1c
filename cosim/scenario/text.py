"""Reading a file that a person saved, whatever editor they used."""

import codecs
from pathlib import Path

from cosim.errors import InputError

MAX_TEXT_BYTES = 200 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int = MAX_TEXT_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file; check the path") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}); give a readable file") from None
    if len(data) > limit:
        raise InputError(f"{path}: is over the limit of {limit // 2**20} MB; give a smaller file")
    return data


def read_text(path: Path, notes: list[str], limit: int = MAX_TEXT_BYTES) -> str:
    """The file's text with plain newlines. Any guess about its encoding is added to `notes`."""
    data = read_bytes(path, limit)
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(
                f"{path}: is damaged {encoding} text; save it again as UTF-8"
            ) from None
        text = data.decode("cp1252", errors="replace")
        notes.append(f"{path.name} is not UTF-8 and was read as Windows-1252; check its accents")
    if "\0" in text:
        raise InputError(f"{path}: is not a text file; save it as UTF-8 text")
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data[1:2] == data[3:4] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if data[0:1] == data[2:3] == b"\0" else "utf-8"
