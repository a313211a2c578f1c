"""What a whole process costs, with all the processes that it starts. Not for Windows."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from cosim.street.programs import environment

COSIM = (sys.executable, "-m", "cosim")
_RSS_IN_A_MB = 1e6 if sys.platform == "darwin" else 1e6 / 1024


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float
    """Of the largest single process."""


def cost_of(folder: Path, *command: object) -> Cost:
    # Byte code is cached, as it is for an installed package, but away from the source.
    settings = environment() | {"PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    settings.pop("PYTHONDONTWRITEBYTECODE", None)
    log = folder / "output.txt"
    with log.open("wb") as output:
        started_s = time.perf_counter()
        process = subprocess.Popen(
            [*map(str, command)], cwd=folder, env=settings, stdout=output, stderr=output
        )
        _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{command} failed:\n{log.read_text(errors='replace')}")
    return Cost(
        time.perf_counter() - started_s,
        used.ru_utime + used.ru_stime,
        used.ru_maxrss / _RSS_IN_A_MB,
    )


def in_turn(folder: Path, repeats: int, *commands: Sequence[object]) -> list[Cost]:
    """Each command's least cost, since noise only adds. They alternate, to share slow spells."""
    rounds = [[cost_of(folder, *command) for command in commands] for _ in range(repeats)]
    return [Cost(*map(min, zip(*own, strict=True))) for own in zip(*rounds, strict=True)]
