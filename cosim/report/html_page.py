"""report.html: one file that needs nothing else."""

from base64 import b64encode
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from cosim.report import finding, page_tables
from cosim.report.replay_data import replay_data
from cosim.report.saved import Saved
from cosim.results.wording import CAUTION, WORKSHEET_CAUTION, counted

REPORT_FILE = "report.html"
_SCRIPTS = ("scene.js", "timing.js", "player.js")


def write_page(saved: Saved, plots: Mapping[Path, str], target: Path) -> None:
    """`plots` are PNG files, each with the words that stand for it."""
    environment = Environment(
        loader=PackageLoader("cosim.report", "page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    assets = files("cosim.report") / "page"
    page = environment.get_template("report.html").render(
        summary=saved.summary,
        styles=(assets / "report.css").read_text("utf-8"),
        script="\n".join((assets / name).read_text("utf-8") for name in _SCRIPTS),
        caution=CAUTION,
        worksheet_caution=WORKSHEET_CAUTION,
        plots=[(text, b64encode(path.read_bytes()).decode()) for path, text in plots.items()],
        audit=list(page_tables.audit_tables(saved)),
        audited=saved.has("violations"),
        worksheets=list(page_tables.worksheet_tables(saved)),
        driving=page_tables.driving_table(saved),
        assumptions=list(page_tables.assumption_tables(saved)),
        seeds=_seeds(saved.summary),
        **_of_its_kind(saved),
    )
    (target / REPORT_FILE).write_text(page, encoding="utf-8", newline="\n")


def _of_its_kind(saved: Saved) -> dict[str, Any]:
    summary, best = saved.summary, None
    if summary["kind"] == "run":
        words = finding.run_finding(summary)
    else:
        words = finding.comparison_finding(summary["strategies"])
        others = [
            e
            for e in finding.ranked(summary["strategies"])
            if e["strategy"] != summary.get("example", {}).get("strategy")
        ]
        best = others[0]["strategy"] if others else None
    return {
        "finding": list(words),
        "tables": list(page_tables.result_tables(saved)),
        "replay": replay_data(saved, saved.details(), best),
    }


def _seeds(summary: Mapping[str, Any]) -> str:
    seeds = summary.get("seeds") or [summary["seed"]]
    return (
        f"seed {seeds[0]}"
        if len(seeds) == 1
        else f"{counted(len(seeds), 'seed')}, {seeds[0]} to {seeds[-1]}"
    )
