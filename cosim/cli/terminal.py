"""Progress, warnings and errors on standard error; results on standard output."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, cast

from cosim.cli.heartbeat import heartbeat
from cosim.core.options import Progress
from cosim.results.table import R

if TYPE_CHECKING:
    from rich.console import Console
    from rich.progress import Progress as Bar
    from rich.progress import ProgressColumn

_PIPED_WIDTH = 160


def complain(level: str, message: str) -> None:
    for line in message.splitlines():
        print(f"{level}: {line}", file=sys.stderr)


def bar_of(*columns: "ProgressColumn") -> "Bar":
    """On standard error, and disabled where that is not a terminal."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    return progress.Progress(
        *columns,
        console=console,
        transient=True,
        refresh_per_second=2,
        redirect_stdout=False,
        disable=not console.is_terminal,
    )


@contextmanager
def progress_bar(label: str, quarters: bool = True) -> Iterator[Progress]:
    """In a log it tells each quarter, unless the command is usually over in a moment."""
    from rich import progress

    columns = (progress.TextColumn(label), progress.BarColumn(), progress.TaskProgressColumn())
    with bar_of(*columns, progress.TimeRemainingColumn()) as bar:
        task = bar.add_task(label, total=1)
        quarters_told = 0

        def advance(share: float) -> None:
            nonlocal quarters_told
            bar.update(task, completed=share)
            if quarters and bar.disable and int(share * 4) > quarters_told:
                quarters_told = int(share * 4)
                print(f"{label}: {share:.0%}", file=sys.stderr)

        with heartbeat(lambda: f"{label}: {bar.tasks[0].completed:.0%}", bar.disable):
            yield advance


def show(
    result: R, printer: Callable[["Console", R], None], as_json: bool, folder: Path | None = None
) -> None:
    if as_json:
        print(json.dumps(result, indent=2))
    else:
        from rich.console import Console

        # Names come from the user's files, so nothing in them is markup.
        width = None if sys.stdout.isatty() else _PIPED_WIDTH
        printer(Console(markup=False, emoji=False, highlight=False, width=width), result)
    for warning in cast(list[str], result.get("warnings", [])):
        complain("warning", warning)
    if folder:
        print(f"Results are in {folder}", file=sys.stderr)


def tell(line: str) -> None:
    print(line, file=sys.stderr)
