"""Replaying a `--keep-sumo` folder in plain SUMO and reading every position, without cosim."""

import subprocess
import sysconfig
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import iterparse, parse

SUMO = str(Path(sysconfig.get_path("scripts")) / "sumo")


class Position(NamedTuple):
    name: str
    x: float
    y: float
    angle: float
    speed: float
    length: float
    width: float


def replay(results, *arguments):
    command = [SUMO, "-c", "run.sumocfg", "--no-step-log", "--no-warnings", *map(str, arguments)]
    subprocess.run(command, cwd=results / "sumo", check=True, capture_output=True)


def replay_steps(results, *arguments):
    """Each step's time and vehicles."""
    replay(results, "--fcd-output", results / "fcd.xml", *arguments)
    types = parse(results / "sumo" / "vehicles.rou.xml").iter("vType")
    sizes = {t.get("id"): (float(t.get("length")), float(t.get("width"))) for t in types}
    for _, step in iterparse(results / "fcd.xml"):
        if step.tag == "timestep":
            yield (
                float(step.get("time")),
                [
                    Position(
                        v.get("id"),
                        *(float(v.get(key)) for key in ("x", "y", "angle", "speed")),
                        *sizes[v.get("type")],
                    )
                    for v in step
                ],
            )
            step.clear()
