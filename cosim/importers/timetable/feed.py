"""The tables of a GTFS feed, from its zip file or a folder."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path, PurePosixPath

from cosim.core.errors import InputError
from cosim.files.sheets import sheets_in, squeezed
from cosim.files.tables import HEADER_WITHIN_LINES, Record
from cosim.files.text import MAX_MAP_BYTES, read_bytes, too_large_unpacked


class Feed:
    def __init__(self, path: Path, notes: list[str]) -> None:
        self.path, self._notes = path, notes
        self._archive: zipfile.ZipFile | None = None
        if path.is_dir():
            names = [each.name for each in path.iterdir()]
        else:
            try:
                self._archive = zipfile.ZipFile(io.BytesIO(read_bytes(path)))
            except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
                raise InputError(
                    f"{path}: is not a GTFS feed ({error}); give the agency's zip file, or a folder"
                ) from None
            names = [name for name in self._archive.namelist() if "__MACOSX" not in name]
        self._members: dict[str, list[str]] = {}
        for name in names:
            self._members.setdefault(PurePosixPath(name).name.lower(), []).append(name)

    def has(self, table: str) -> bool:
        return f"{table}.txt" in self._members

    def rows(
        self, table: str, required: Sequence[str], optional: Sequence[str] = ()
    ) -> Iterator[Record]:
        """They are not kept, since a city's stop times run to millions."""
        path, wanted = self.path / f"{table}.txt", (*required, *optional)
        (sheet, *_) = sheets_in(path, self._contents(table), self._notes, wanted)
        lines, names = iter(sheet.lines), list[str]()
        for line in islice(lines, HEADER_WITHIN_LINES):
            names = list(map(squeezed, line.cells))
            if squeezed(required[0]) in names:
                break
        if not names:
            return
        if missing := [column for column in required if squeezed(column) not in names]:
            raise InputError(f"{path}: has no column {', '.join(missing)}; fetch the feed again")
        places = {c: names.index(squeezed(c)) if squeezed(c) in names else None for c in wanted}
        for line in lines:
            if any(line.cells[len(names) :]):
                raise sheet.error(line.number, line.cells[0], "has more cells than the header")
            yield Record(sheet, line.number, {c: line.at(at) for c, at in places.items()})

    def _contents(self, table: str) -> bytes:
        name, *others = self._members.get(f"{table}.txt") or [""]
        if not name or others:
            problem = f"holds several feeds, as in {name}" if name else f"has no {table}.txt"
            raise InputError(f"{self.path}: {problem}; give one whole GTFS feed")
        if self._archive is None:
            return read_bytes(self.path / name, MAX_MAP_BYTES)
        if self._archive.getinfo(name).file_size > MAX_MAP_BYTES:
            raise too_large_unpacked(self.path / name, MAX_MAP_BYTES)
        try:
            return self._archive.read(name)
        except (
            zipfile.BadZipFile,
            zlib.error,
            RuntimeError,
            EOFError,
            ValueError,
            OSError,
        ) as error:
            raise InputError(f"{self.path}: {name} is damaged ({error}); fetch it again") from None
