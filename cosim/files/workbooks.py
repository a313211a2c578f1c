"""The cells of an xlsx, xls or ods workbook, within the limits on its size."""

import io
import json
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Sequence
from pathlib import Path

from cosim.core.errors import InputError
from cosim.files.text import MAX_TEXT_BYTES, too_large_unpacked, xml_root

MAX_WORKBOOK_CELLS = 20_000_000
_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LONGEST_READ_S = 120
Cells = dict[str, Sequence[Sequence[object]]]
"""The rows of each sheet, by its name."""


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _XLS))


def workbook_cells(path: Path, data: bytes) -> Cells:
    if data.startswith(_XLS):
        return _read_apart(path, data, "xls")
    try:
        if "content.xml" in _checked_members(path, data):
            return _read_apart(path, data, "ods")
        return _xlsx(path, data)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in openpyxl in any number of ways
        raise _unreadable(path, "xlsx or ods", str(error)) from None


def _unreadable(path: Path, kind: str, cause: str) -> InputError:
    return InputError(
        f"{path}: is not a readable {kind} workbook ({cause}); "
        "save it again, with no password, as xlsx or CSV"
    )


def _too_many_cells(path: Path) -> InputError:
    return InputError(
        f"{path}: is over the limit of {MAX_WORKBOOK_CELLS:,} cells; give a smaller file"
    )


def _checked_members(path: Path, data: bytes) -> list[str]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_TEXT_BYTES:
            raise too_large_unpacked(path, MAX_TEXT_BYTES)
        for member in archive.infolist():
            if member.filename.endswith((".xml", ".rels")) and member.file_size:
                xml_root(path, archive.read(member))
        return archive.namelist()


def _xlsx(path: Path, data: bytes) -> Cells:
    """Not by calamine, which would read a cell that holds an error as an empty one."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets: Cells = {}
        cells = 0
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # writers misstate them
            sheets[sheet.title] = rows = list[Sequence[object]]()
            for row in sheet.iter_rows(values_only=True):
                rows.append(row)
                if (cells := cells + 1 + len(row)) > MAX_WORKBOOK_CELLS:
                    raise _too_many_cells(path)
    return sheets


def _read_apart(path: Path, data: bytes, kind: str) -> Cells:
    """In a process of its own: a small file can have calamine ask for all memory, and abort."""
    script = Path(__file__).with_name("calamine_reader.py")
    command = [sys.executable, "-P", str(script), str(MAX_WORKBOOK_CELLS)]
    try:
        done = subprocess.run(
            command, input=data, capture_output=True, timeout=_LONGEST_READ_S, check=False
        )
    except subprocess.TimeoutExpired:
        raise _unreadable(path, kind, f"it took over {_LONGEST_READ_S} s") from None
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().splitlines()
        cause = next((line for line in said if "memory" in line.lower()), "".join(said[-1:]))
        raise _unreadable(path, kind, cause.rpartition("Error: ")[2])
    sheets: Cells | None = json.loads(done.stdout)
    if sheets is None:
        raise _too_many_cells(path)
    return sheets
