"""The folder that is served. Every path from the page is checked here."""

import os
import re
import shutil
from collections.abc import Iterator
from filecmp import cmp
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

from cosim.core.errors import InputError
from cosim.files.toml import read_toml
from cosim.results.results import SUMMARY_FILE

_UPLOADS = "uploads"
_DEEPEST = 3
_MOST_FOLDERS = 5000
_PLAIN_NAME = re.compile(r"\w[\w .()&+,-]{0,79}(?<![ .])")


class Folder:
    def __init__(self, root: Path) -> None:
        self.root = root

    def path(self, name: str) -> Path:
        path = self.root / name
        if "\0" in name or not self._holds(path):
            raise InputError(f"{name}: is outside the folder that is served")
        return path

    def name(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def scenario(self, name: str) -> Path:
        if (path := self.path(name)).suffix != ".toml" or not path.is_file():
            raise InputError(f"{name}: there is no such scenario; it may have been moved")
        return path

    def for_a_new_site(self, name: str) -> Path:
        if not _PLAIN_NAME.fullmatch(name) or name.lower() in (_UPLOADS, "results"):
            raise InputError("--name: give a name of letters, digits, spaces and hyphens")
        if os.path.lexists(path := self.path(name)):
            raise InputError(f"--name: {name} is there already; choose another")
        return path

    def scenarios(self) -> Iterator[dict[str, str]]:
        for folder, files in self._walk():
            names = () if SUMMARY_FILE in files else (n for n in files if n.endswith(".toml"))
            for path in filter(self._holds, (folder / name for name in names)):
                try:
                    tables: dict[str, Any] = read_toml(path, [])
                except InputError:  # opening it says why
                    tables = {"rail": {}} if path.name == "scenario.toml" else {}
                if "rail" in tables:
                    title = tables.get("title") or tables.get("name") or path.stem
                    yield {"path": self.name(path), "title": str(title)}

    def result_folders(self) -> Iterator[Path]:
        for folder, files in self._walk():
            if SUMMARY_FILE in files and self._holds(folder / SUMMARY_FILE):
                yield folder

    def keep_upload(self, written: str, contents: IO[bytes]) -> str:
        """It replaces nothing, and one that is there already is not kept twice."""
        name = re.sub(r"[^\w .()&+,-]", "_", written).strip(" .")[-80:].lstrip(" .") or "upload"
        (uploads := self.path(_UPLOADS)).mkdir(exist_ok=True)
        with TemporaryDirectory(dir=uploads, prefix=".") as scratch:
            with (arrived := Path(scratch, "file")).open("wb") as file:
                shutil.copyfileobj(contents, file)
            for number in count(1):
                path = self.path(
                    f"{_UPLOADS}/{number}-{name}" if number > 1 else f"{_UPLOADS}/{name}"
                )
                if not path.exists():
                    arrived.rename(path)
                elif not (path.is_file() and cmp(arrived, path, shallow=False)):
                    continue
                break
        return self.name(path)

    def _holds(self, path: Path) -> bool:
        return path.resolve().is_relative_to(self.root.resolve())

    def _walk(self) -> Iterator[tuple[Path, list[str]]]:
        for number, (name, folders, files) in enumerate(os.walk(self.root)):
            folder = Path(name)
            is_last = SUMMARY_FILE in files or len(folder.parts) - len(self.root.parts) >= _DEEPEST
            folders[:] = sorted(each for each in folders if not (is_last or each.startswith(".")))
            if number < _MOST_FOLDERS:
                yield folder, sorted(files)
            else:
                return
