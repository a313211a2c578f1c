"""A new scenario's folder: staged, so that it can be tried first, then written over nothing."""

import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from cosim.core.errors import InputError, RunError
from cosim.core.observations import SurveyedCrossing
from cosim.importers.drafting.accounts import reconciled
from cosim.importers.drafting.draft import PLACE, Draft
from cosim.importers.drafting.railroad import site_of
from cosim.importers.drafting.request import Request
from cosim.importers.drafting.sense import DOUBTFUL, doubts, uncrossed_tracks
from cosim.importers.new_site import drafted
from cosim.model.site import FORMAT_VERSION, Site
from cosim.results.inputs.imports import Account, AssumedValue, NewApproach, NewSite
from cosim.scenario.loading import ScenarioFile
from cosim.scenario.provenance import Basis, provenance, with_its_record
from cosim.timing.queue_reach import needs_a_worksheet

_SCENARIO_FILE = "scenario.toml"
_PICTURE_FILE = "site.png"
_MAP_FILE = "map.toml"
_OPENING = """Written by cosim new. Correct the values marked "assumed", then run cosim assess.
A mark on a table's heading stands for every line in it that has none of its own."""
_MAP_OPENING = "Where the site lies in its network, in that network's metres. Written by cosim new."


@dataclass(frozen=True)
class StagedSite:
    """A new scenario's files in a temporary folder, and the folder that they are meant for."""

    staging: Path
    destination: Path
    notes: list[str]
    accounts: list[Account]

    @property
    def scenario_path(self) -> Path:
        return self.staging / _SCENARIO_FILE

    @property
    def picture_path(self) -> Path:
        return self.staging / _PICTURE_FILE

    @property
    def is_doubtful(self) -> bool:
        return any(note.startswith(DOUBTFUL) for note in self.notes)

    def warn(self, warnings: list[str]) -> None:
        """Add those that no note has given already."""
        noted = self.notes[:]
        self.notes.extend(w for w in warnings if not any(note.startswith(w) for note in noted))

    def refusal(self, error: InputError) -> InputError:
        """The same fault, without the name of a file that the user will never see."""
        message = str(error).replace(f"{self.staging}{os.sep}", "")
        return InputError(message.replace(_SCENARIO_FILE, "the site cannot be built"))

    def summary(
        self, scenario: ScenarioFile, site: Site, built: Mapping[str, SurveyedCrossing]
    ) -> NewSite:
        """`built` has each track approach, by its name."""
        approaches = [
            NewApproach(
                crossing=each.crossing,
                approach=built[name].direction,
                intersection=each.place if each.place in site.street.intersections else None,
                control=each.control and each.control.value,
                storage_m=each.storage_m and round(built[name].storage_m or 0, 2),
                gate_to_clear_m=round(built[name].depth_m, 2),
                has_worksheet=needs_a_worksheet(site, each),
            )
            for name, each in site.network.approaches.items()
        ]
        first, controller = approaches[0], site.controllers.get(PLACE)
        return NewSite(
            scenario=str(self.destination / _SCENARIO_FILE),
            files=_names_in(self.staging),
            title=site.title,
            units=site.units,
            approach=first["approach"],
            tracks=len(site.rail.tracks),
            storage_m=first["storage_m"],
            gate_to_clear_m=first["gate_to_clear_m"],
            approaches=approaches,
            volume_vph=sum(site.demand.volumes.get(PLACE, {}).values()),
            phases=list(controller.phases) if controller else [],
            cycle_s=controller.cycle_ms / 1000 if controller and controller.cycle_ms else None,
            strategies=list(scenario.strategies),
            assumed=[
                AssumedValue(key=entry.key, value=entry.value, note=entry.note)
                for entry in provenance(scenario)
                if entry.basis is Basis.ASSUMED
            ],
            accounts=self.accounts,
            warnings=self.notes,
        )

    def publish(self) -> None:
        copy_files(self.staging, self.destination)


@contextmanager
def staged_site(folder: Path, request: Request) -> Iterator[StagedSite]:
    """Draft the site and write its files. Nothing reaches `folder` until they are published."""
    _refuse_clashes(folder, [_SCENARIO_FILE])
    with TemporaryDirectory(prefix="cosim-") as scratch:
        staging = Path(scratch) / "new"
        staging.mkdir()
        name = "".join(filter(str.isprintable, folder.resolve().name)) or "site"
        draft = drafted(request, name, Path(scratch))
        site = site_of(draft)
        accounts = reconciled(draft, site)
        draft.notes += uncrossed_tracks(site, request.layout)
        draft.notes += (DOUBTFUL + doubt for doubt in doubts(draft, site))
        for file, data in _files(draft).items():
            (staging / file).write_bytes(data)
        yield StagedSite(staging, folder, draft.notes, accounts)


def copy_files(source: Path, folder: Path) -> list[str]:
    """Copy all of a folder's files or none, and name them."""
    names = _names_in(source)
    _refuse_clashes(folder, names)
    # The scenario goes last, so that a folder which has it is complete.
    _copy(source, folder, sorted(names, key=lambda name: name == _SCENARIO_FILE))
    return names


def _names_in(folder: Path) -> list[str]:
    return sorted(path.name for path in folder.iterdir())


def _refuse_clashes(folder: Path, names: list[str]) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; give a folder")
    for name in names:
        if os.path.lexists(folder / name):
            raise InputError(
                f"{folder / name}: is there already; move it, or choose another folder"
            )


def _files(draft: Draft) -> dict[str, bytes]:
    """Coordinates go in a file of their own, so that the scenario stays short."""
    texts = {}
    if mapped := [table for table in draft.tables if table.startswith("street.map")]:
        apart = Draft()
        apart.put("", "", format_version=FORMAT_VERSION)
        apart.tables |= {table.removeprefix("street."): draft.tables.pop(table) for table in mapped}
        texts[_MAP_FILE] = apart.text(_MAP_OPENING)
        draft.put("street", next(iter(draft.tables["street"].values())).mark, file=_MAP_FILE)
    notes = "".join(f"\nNote: {' '.join(note.split())}." for note in draft.notes)
    texts[_SCENARIO_FILE] = with_its_record(draft.text(_OPENING + notes))
    return draft.files | {name: text.encode(errors="replace") for name, text in texts.items()}


def _copy(staging: Path, folder: Path, names: list[str]) -> None:
    written: list[Path] = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made ({error.strerror}); choose another") from None
    try:
        for name in names:
            with (staging / name).open("rb") as source, (folder / name).open("xb") as target:
                written.append(folder / name)
                shutil.copyfileobj(source, target)
    except OSError as error:
        for path in written:
            with suppress(OSError):
                path.unlink()
        raise RunError(f"writing in {folder} failed: {error.strerror}") from None
