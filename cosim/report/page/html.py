"""report.html: one file that needs nothing else."""

from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from cosim.judging.ranking import ranked
from cosim.report.details import details_of
from cosim.report.page import study_tables
from cosim.report.page import tables as page_tables
from cosim.report.page.layout_tables import layout_tables
from cosim.report.page.memo import memo_of
from cosim.report.page.replay_data import replay_data
from cosim.report.saved import Saved
from cosim.report.words.figures import CAUTION, WORKSHEET_CAUTION, values_text
from cosim.report.words.finding import brief_of
from cosim.results.studies.many_runs import Totals
from cosim.results.summaries import SimulatedSummary

REPORT_FILE = "report.html"
_STYLES = ("report.css", "scene.css")
_SCRIPTS = ("scene.js", "timing.js", "timeline.js", "player.js")


def write_page(saved: Saved[SimulatedSummary], plots: Mapping[Path, str], into: Path) -> None:
    """`plots` are PNG files, each with the words that stand for it."""
    environment = Environment(
        loader=PackageLoader("cosim.report.page", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    assets, summary = files("cosim.report.page") / "assets", saved.summary
    memo = memo_of(saved.of_kind(summary)) if summary["kind"] == "assess" else None
    page = environment.get_template("memo.html" if memo else "report.html").render(
        summary=summary,
        styles="".join((assets / name).read_text("utf-8") for name in _STYLES),
        script="\n".join((assets / name).read_text("utf-8") for name in _SCRIPTS),
        caution=CAUTION,
        worksheet_caution=WORKSHEET_CAUTION,
        memo=memo,
        brief=brief_of(summary),
        share_is_varied="drivers.stop_on_tracks_share" in saved.shown_values,
        shown_values=values_text(saved.shown_values),
        replay=replay_data(saved, details_of(saved), _best_first(saved)),
        evidence=list(page_tables.evidence_tables(saved)),
        tables=[*_result_tables(saved), *layout_tables(saved)],
        plots={
            path.stem: (text, b64encode(path.read_bytes()).decode()) for path, text in plots.items()
        },
        audit=list(page_tables.audit_tables(saved)),
        worksheets=list(page_tables.worksheet_tables(saved)),
        driving=page_tables.driving_table(saved),
        assumptions=list(page_tables.assumption_tables(saved)),
        seeds=_seeds([summary["seed"]] if summary["kind"] == "run" else summary["seeds"]),
        confirming_seeds=_seeds(summary["fresh_seeds"])
        if summary["kind"] == "design" or summary["kind"] == "assess"
        else "",
    )
    (into / REPORT_FILE).write_text(page, encoding="utf-8", newline="\n")


def _result_tables(saved: Saved[SimulatedSummary]) -> Iterator[page_tables.PageTable]:
    summary = saved.summary
    if summary["kind"] == "run":
        return page_tables.run_tables(saved.of_kind(summary))
    if summary["kind"] == "compare" or summary["kind"] == "assess":
        return page_tables.comparison_tables(saved.of_kind(summary))
    if summary["kind"] == "batch":
        return study_tables.batch_tables(saved.of_kind(summary))
    if summary["kind"] == "sweep":
        return study_tables.sweep_tables(saved.of_kind(summary))
    return study_tables.design_tables(saved.of_kind(summary))


def _best_first(saved: Saved[SimulatedSummary]) -> list[str]:
    summary = saved.summary
    if summary["kind"] == "assess":
        return saved.strategies
    entries: Sequence[Totals] = ()
    if summary["kind"] == "compare":
        entries = summary["strategies"]
    elif summary["kind"] == "batch":
        entries = [cell for cell in summary["cells"] if cell["values"] == summary["shown_values"]]
    return [entry["strategy"] for entry in ranked(entries)]


def _seeds(seeds: Sequence[int]) -> str:
    if not seeds:
        return ""
    return f"seed {seeds[0]}" if len(seeds) == 1 else f"seeds {seeds[0]} to {seeds[-1]}"
