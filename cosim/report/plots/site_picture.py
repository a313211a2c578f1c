"""site.png: a new site's plan, with the phases and volumes that an engineer checks."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon
from matplotlib.patheffects import withStroke

from cosim.core.plan_shapes import PlanSheet, Shape
from cosim.report.plan import marks
from cosim.report.plan.picture import KEY_PLAN, SITE_PLAN, Picture, picture
from cosim.report.plots import style

_TYPE_PT = 10.0
_POINTS_AN_INCH = 72
_MARGIN_IN, _TITLE_IN, _LEGEND_IN = 0.11, 0.3, 0.6
_WIDTH_IN = style.WIDTH_IN - 2 * _MARGIN_IN


def draw_site(
    title: str,
    facts: str,
    shapes: Sequence[Shape],
    sheets: Sequence[PlanSheet],
    units: str,
    path: Path,
) -> None:
    """The sheets go one below the other."""
    title_in = _TITLE_IN if sheets[1:] else 0
    heights_in = [_WIDTH_IN * each.frame.height_m / each.frame.width_m for each in sheets]
    top_in = sum(heights_in) + title_in * len(sheets) + _LEGEND_IN
    letters_across = _WIDTH_IN * _POINTS_AN_INCH / _TYPE_PT
    with matplotlib.rc_context(matplotlib.rcParamsDefault | style.SETTINGS):
        figure = style.new_figure(title, facts, top_in)
        figure.set_layout_engine("none")
        across_in, down_in = figure.get_size_inches()
        for sheet, height_in in zip(sheets, heights_in, strict=True):
            top_in -= title_in + height_in
            left, width = _MARGIN_IN / across_in, _WIDTH_IN / across_in
            axes = figure.add_axes((left, top_in / down_in, width, height_in / down_in))
            written = KEY_PLAN if sheet.is_key_plan else SITE_PLAN
            _copy(picture(shapes, sheet.frame, units, written, letters_across), axes)
            axes.set_title(sheet.title if title_in else "", pad=3)
        entries = _legend(shapes)
        figure.legend(entries.values(), entries.keys(), loc="lower center", ncols=3, fontsize=8.5)
        figure.savefig(path)


def _copy(drawn: Picture, axes: Axes) -> None:
    frame = drawn.frame
    axes.set(xlim=(frame.west, frame.east), ylim=(frame.south, frame.north), xticks=[], yticks=[])
    axes.set_facecolor(marks.GROUND)
    axes.spines[:].set_visible(False)
    points_a_metre = _WIDTH_IN * _POINTS_AN_INCH / frame.width_m
    for mark in drawn.marks:
        pen = marks.PENS[mark.kind]
        width_m = mark.width_m or pen.width_m
        outline = Polygon(
            mark.points,
            closed=pen.fill != "none",
            facecolor=pen.fill,
            edgecolor=pen.stroke,
            linewidth=width_m * points_a_metre,
            capstyle="butt",
            joinstyle="round",
        )
        if pen.dashes_m:
            outline.set_linestyle((0, [length_m / width_m for length_m in pen.dashes_m]))
        axes.add_artist(outline)
    halo = withStroke(linewidth=2.5, foreground=marks.GROUND)
    for words in drawn.words:
        lettering = marks.LETTERINGS[words.kind]
        axes.text(
            *words.at,
            words.text,
            size=words.size_m * points_a_metre,
            color=lettering.colour,
            weight="bold" if lettering.is_bold else "normal",
            rotation=words.tilt_deg,
            rotation_mode="anchor",
            ha="center" if words.is_centred else "left",
            va="center_baseline",
            path_effects=[] if words.kind == "note" else [halo],
        )


def _legend(shapes: Sequence[Shape]) -> dict[str, Artist]:
    blank = Line2D([], [], linestyle="none")
    entries: dict[str, Artist] = {
        "Track zone": Patch(color=marks.ZONE),
        "Gate": Line2D([], [], color=marks.STOP_RED, linewidth=3, dashes=(1, 1)),
    }
    if any(shape.kind == "csd" for shape in shapes):
        entries["CSD: clear storage distance"] = Line2D([], [], color=marks.DIMENSION)
    entries["MTCD: minimum track clearance distance"] = blank
    if any(shape.kind == "note" and "Ø" in shape.name for shape in shapes):
        entries["Ø phase; (Ø) gives way; OL overlap"] = blank
    return entries
