"""Drawing on sumo-gui's view."""

from collections.abc import Sequence
from pathlib import Path

from cosim.core.geometry import Point
from cosim.core.plan_shapes import Extent
from cosim.street.session import Sumo
from cosim.street.xml_files import element, write_xml

Colour = tuple[int, int, int, int]
_REAL_MS_A_SECOND = 125
"""Eight times as fast as life; the window's Delay box changes it."""


def gui_arguments(folder: Path) -> list[str]:
    path = folder / "view.xml"
    # Detectors are hidden, since they would look like yellow vehicles.
    scheme = element("scheme", element("additionals", add_exaggeration=0), name="real world")
    write_xml(path, "viewsettings", [scheme, element("delay", value=_REAL_MS_A_SECOND)])
    return [
        "--gui-settings-file",
        str(path),
        "--start",
        "--quit-on-end",
        "--window-size",
        "1200,850",
    ]


class Overlay:
    def __init__(self, sumo: Sumo) -> None:
        self._sumo = sumo
        self._drawn: dict[str, tuple[Sequence[Point], Colour, int]] = {}

    def look_at(self, frame: Extent) -> None:
        self._sumo.gui.setBoundary("View #0", *frame)

    def show(self, polygons: dict[str, tuple[Sequence[Point], Colour, int]]) -> None:
        """Make these, each with its colour and layer, the only ones in view."""
        polygon = self._sumo.polygon
        for name in self._drawn.keys() - polygons.keys():
            polygon.remove(name)
        for name, (points, colour, layer) in polygons.items():
            if name not in self._drawn:
                polygon.add(name, points, colour, fill=True, layer=layer)
            elif self._drawn[name] != polygons[name]:
                polygon.setShape(name, points)
                polygon.setColor(name, colour)
        self._drawn = polygons
