"""A result folder, read back for drawing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, TypeVar, cast

import pandas as pd

from cosim.core.errors import InputError
from cosim.core.words import counted
from cosim.judging.upgrading import upgraded
from cosim.report.table_files import NEEDED, Columns, as_cosim_wrote_it, as_saved_again
from cosim.results.folders.manifest import digest_of, read_summary
from cosim.results.heading import RESULTS_FORMAT_VERSION, Values
from cosim.results.results import SUMMARY_FILE
from cosim.results.runs.example import EXAMPLE_PREFIX, RECORDED
from cosim.results.runs.run_tables import EVENTS, MOVEMENTS, QUEUES, VIOLATIONS
from cosim.results.runs.trains import TRAINS, TrainRow
from cosim.results.studies.risk import SAMPLED
from cosim.results.summaries import Summary
from cosim.results.table import R, TableType

S = TypeVar("S", bound=Summary)
S_co = TypeVar("S_co", bound=Summary, covariant=True)
_BESIDE_THE_WORKSHEET = (
    "crossing",
    "warning_s",
    "clearance_margin_s",
    "call_to_arrival_s",
    "advance_s",
    "transfer_s",
    "track_green_s",
    "queue_clearance_s",
)


@dataclass(frozen=True)
class Saved(Generic[S_co]):
    folder: Path
    summary: S_co
    renamed: Mapping[str, str] = field(default_factory=dict)
    """The new name of each strategy that the summary has renamed, by its name in the files."""

    def of_kind(self, summary: S) -> "Saved[S]":
        """The same results, once their summary is known to be of a narrower type."""
        return Saved(self.folder, summary, self.renamed)

    @property
    def strategies(self) -> list[str]:
        summary: Summary = self.summary
        if (
            summary["kind"] == "compare"
            or summary["kind"] == "batch"
            or summary["kind"] == "assess"
        ):
            return [entry["strategy"] for entry in summary["strategies"]]
        return [] if summary["kind"] == "timetable" else [summary["strategy"]]

    @property
    def shown_values(self) -> Values:
        """In a batch or a design search, the varied keys as the replay and worksheet have them."""
        summary: Summary = self.summary
        if summary["kind"] == "batch" or summary["kind"] == "design":
            return summary["shown_values"]
        return {}

    def has(self, name: str) -> bool:
        """Whether the table was written. One that has gone since is refused when it is read."""
        summary: Summary = self.summary
        file = f"{name}.csv"
        return file in summary.get("files", ()) or (self.folder / file).is_file()

    def frame(
        self, table: TableType[Any], prefix: str = "", needed: Sequence[str] | None = None
    ) -> pd.DataFrame:
        """A single run's tables gain the `strategy` column that the others have."""
        needed = NEEDED.get(table.name, "").split() if needed is None else needed
        frame = self._read(prefix + table.name, table.columns, needed)
        timeline = table in (EVENTS, *RECORDED) and "time_s" in frame
        return _in_time_order(frame) if timeline else frame

    def queues(self, prefix: str) -> pd.DataFrame:
        summary: Any = self.summary
        sites = summary.get("strategies", [summary])
        crossings = [crossing for site in sites for crossing in site["crossings"]]
        over = [f"{name}_m" for crossing in crossings for name in crossing["approach_movements"]]
        columns = {"time_s": float} | dict.fromkeys(over, float | None)
        return _in_time_order(self._read(prefix + QUEUES, columns, list(columns)))

    def rows(self, table: TableType[R]) -> list[R]:
        """Empty where the file was not written."""
        return records(self.frame(table), table) if self.has(table.name) else []

    def shown(self, table: TableType[Any]) -> pd.DataFrame:
        """A table's rows at `shown_values`."""
        frame = self.frame(table)
        for key, value in self.shown_values.items():
            frame = frame[frame[key].map(_as_value) == _as_value(str(value))]
        if frame.empty and self.shown_values:
            path = self.folder / f"{table.name}.csv"
            raise InputError(f"{path}: has lost its rows for {self.shown_values}; restore it")
        return frame

    def require_whole(self) -> None:
        """Drawn or not, these two must be complete: without their rows all would look safe."""
        self.frame(TRAINS, needed=())
        if self.summary["kind"] != "trace":
            self.frame(VIOLATIONS)

    def _read(self, name: str, declared: Columns, needed: Sequence[str]) -> pd.DataFrame:
        summary: Summary = self.summary
        path, digests = self.folder / f"{name}.csv", summary.get("digests", {})
        if not path.is_file():
            raise InputError(
                f"{path}: cannot be read (it is missing); restore it, or run the command again"
            )
        labels = {"strategy": str, "seed": int, "cycle_second": int}
        columns = labels | dict.fromkeys(self.shown_values, str) | dict(declared)
        being_written = "row_counts" in self.summary and "files" not in self.summary
        if being_written or digests.get(path.name) == digest_of(path):
            table = as_cosim_wrote_it(path, columns)
        else:
            table = as_saved_again(path, columns, [*self._labels_of(name), *needed])
            self._check_rows(path, table)
        if "strategy" not in table:
            return table.assign(strategy=self.strategies[0])
        return table.replace({"strategy": self.renamed}) if self.renamed else table

    def _labels_of(self, name: str) -> list[str]:
        """The columns without which one run's rows would pass for another's."""
        stacked = name in (TRAINS.name, MOVEMENTS.name, VIOLATIONS.name, SAMPLED.name)
        if self.summary["kind"] in ("run", "trace"):
            return []
        if not stacked:
            return ["strategy"] if name.startswith(EXAMPLE_PREFIX) else []
        return ["strategy", *(["seed"] if name == VIOLATIONS.name else []), *self.shown_values]

    def _check_rows(self, path: Path, table: pd.DataFrame) -> None:
        summary: Summary = self.summary
        written = summary.get("row_counts", {}).get(path.name)
        least = _least_rows(self.summary, path.stem) if written is None else written
        exact = written is not None or path.stem == VIOLATIONS.name
        if len(table) < least or (exact and len(table) > least):
            raise InputError(
                f"{path}: has {counted(len(table), 'row')} where {SUMMARY_FILE} counts {least:,}; "
                "restore it, or run the command again"
            )
        if unknown := set(table.get("strategy", ())) - {*self.strategies, *self.renamed}:
            raise InputError(
                f'{path}: strategy: "{min(unknown)}" is not one of these results\'; restore it'
            )


def _least_rows(summary: Any, name: str) -> int:
    """From the summary's own figures, for a folder that has no row counts."""
    figure = {"trains": "trains", "sweep": "trains", "violations": "violations"}.get(name)
    if figure is None:
        return 1 if name in (MOVEMENTS.name, QUEUES, EXAMPLE_PREFIX + QUEUES) else 0
    if summary["kind"] == "trace":
        return len(summary["passages"])
    if summary["kind"] == "design":
        parts = [*summary["cells"], *summary["confirmations"], summary["as_written"]]
    elif summary["kind"] == "batch":
        parts = summary["cells"]
    else:
        parts = summary["strategies"] if summary["kind"] in ("compare", "assess") else [summary]
    counts = (part[figure] for part in parts)
    return sum(len(count) if isinstance(count, list) else count for count in counts)


def _in_time_order(frame: pd.DataFrame) -> pd.DataFrame:
    """Someone may have sorted it by another column."""
    return frame.sort_values("time_s", kind="stable")


def _as_value(cell: str) -> str | float:
    """A spreadsheet saves 1.0 as 1, and 0.5 perhaps as 0,5."""
    try:
        return float({"true": "1", "false": "0"}.get(cell.lower(), cell).replace(",", "."))
    except ValueError:
        return cell


def read_saved(folder: Path) -> Saved[Summary]:
    try:
        summary: Summary = read_summary(folder)
        version = int(summary["format_version"])
    except (InputError, ValueError, KeyError, TypeError, RecursionError) as error:
        cause = f" ({error}); restore it, or" if isinstance(error, ValueError) else ";"
        raise InputError(
            f"{folder}: holds no readable {SUMMARY_FILE}{cause} give a result folder"
        ) from None
    if version > RESULTS_FORMAT_VERSION:
        raise InputError(f"{folder}: has format version {version}, from a newer cosim; upgrade")
    return Saved(folder, upgraded(summary))


def trains_of(saved: Saved[Summary], scenario: str, strategy: str) -> list[TrainRow]:
    """One strategy's trains, with any that were sampled, with None in the empty cells."""
    if saved.summary.get("scenario") != scenario:
        raise InputError(f"{saved.folder}: holds no results of {scenario}; give a folder that does")
    if saved.shown_values:
        raise InputError(
            f"{saved.folder}: holds runs of many settings, so no one worksheet fits them; "
            "see its report, or give the folder of a run or a comparison"
        )
    if saved.summary["kind"] not in ("run", "compare", "batch", "sweep", "trace"):
        raise InputError(
            f"{saved.folder}: holds no simulated trains; give the folder of a run or a comparison"
        )
    needed = (
        ("crossing", "warning_s") if saved.summary["kind"] == "trace" else _BESIDE_THE_WORKSHEET
    )
    trains = saved.frame(TRAINS, needed=needed)
    if saved.has(SAMPLED.name):
        sampled = saved.frame(SAMPLED, needed=(*needed, "weight"))
        both = pd.concat([sampled, trains] if len(trains) else [sampled])
        same = both.columns.intersection(
            ["strategy", "seed", "train", "crossing", "approach", "arrival_s"]
        )
        trains = both.drop_duplicates(list(same))
    if strategy not in saved.strategies:
        held = ", ".join(saved.strategies)
        raise InputError(
            f"{saved.folder}: holds results of {held}, not {strategy}; name one with --strategy"
        )
    return records(trains[trains["strategy"] == strategy], TRAINS)


def records(frame: pd.DataFrame, _of: TableType[R]) -> list[R]:
    """Rows of a table, with None in the empty cells."""
    rows = [
        {name: None if pd.isna(value) else value for name, value in row.items()}
        for row in frame.to_dict("records")
    ]
    return cast(list[R], rows)
