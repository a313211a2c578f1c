"""What a command found."""

from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cosim.results.table import Row, Table

RESULTS_FORMAT_VERSION = 1
SUMMARY_FILE = "summary.json"


@dataclass
class Results:
    """The contents of a result folder: `summary` is summary.json, `table(name)` each CSV file."""

    summary: dict[str, Any]
    _tables: dict[str, Table] = field(default_factory=dict, repr=False)
    folder: Path | None = None
    """Where the files were written, if they were."""

    def table(self, name: str) -> list[Row]:
        """The rows of `name`.csv, such as "trains"; `pandas.DataFrame` takes them as they are."""
        if name not in self._tables:
            raise KeyError(
                f'there is no table "{name}"; these results hold {", ".join(self._tables)}'
            )
        return self._tables[name].rows()


def tables_of(results: Results) -> dict[str, Table]:
    return results._tables


def heading(kind: str) -> dict[str, Any]:
    """What every summary starts with."""
    return {
        "format_version": RESULTS_FORMAT_VERSION,
        "kind": kind,
        "cosim_version": version("cosim"),
    }
