"""The pictures and figures of docs/sites/, the latter as Markdown.

Name the sites and the parts (pictures, cases, search, compare) to run, or none for all.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

import cosim
from cosim.report.words.figures import measures
from cosim.study.statistics.intervals import mean_estimate
from headline import PLOTS, SECONDS, SHARE, print_table

ROAD_ONLY = ("euclid-bryn-mawr", "des-plaines", "ashkum")
WORKED_STREET = {"euclid-bryn-mawr": "euclid NBT"}
"""Where the special circuits work one street of several, a mean over all would hide them."""
CHARTS = {
    "laramie-cermak": {"moves": ["eastbound@290", "westbound@310"], "window_s": (240, 380)},
    "95th-vincennes": {"moves": ["speeds-up"], "window_s": (160, 320)},
    "euclid-bryn-mawr": {"moves": ["four-cars"]},
    "des-plaines": {"moves": ["stopping"]},
    "ashkum": {"moves": ["local-north"]},
}
CONTROLLER_FAILED = {"rail.inputs.controller-failed.on": [{}]}
NO_RESTART = {"rail.operators.towerman.duties.restart-SW.when": "lee-toggle"}
CASES = {
    "laramie-cermak": [
        {"moves": ["eastbound"]},
        {"moves": ["westbound"]},
        {"moves": ["eastbound"], "settings": CONTROLLER_FAILED},
        {"moves": ["westbound"], "settings": CONTROLLER_FAILED},
        {"moves": ["wrong-way"]},
    ],
    "95th-vincennes": [{"moves": [name]} for name in ("speeds-up", "dwarf-112", "backs-up")],
    "euclid-bryn-mawr": [
        {"moves": [name], "strategy": strategy}
        for name in ("four-cars", "six-cars", "no-stop")
        for strategy in ("conventional", "as-built")
    ],
    "des-plaines": [
        {"moves": ["stopping"], "strategy": "conventional"},
        {"moves": ["stopping"]},
        {"moves": ["stopping"], "settings": NO_RESTART},
        {"duration_s": 604_000},
    ],
    "ashkum": [
        {"moves": ["local-north"], "strategy": "conventional"},
        *({"moves": [name]} for name in ("local-north", "restarts-far-back", "slow")),
        *({"moves": [f"crossover-{name}"]} for name in ("15-17", "5-7", "18-20")),
    ],
}
COMPARED = {
    "Gates down (% of time)": ("gate_down_share", SHARE),
    "Road delay (s a vehicle)": (
        "mean_delay_s",
        measures("us")["mean_delay_s"]._replace(decimals=2),
    ),
    "Least warning of a run (s)": ("min_warning_s", SECONDS),
}


def pictures(site):
    (PLOTS / site).mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory() as folder:
        cosim.trace(site, out=folder, **CHARTS[site])
        for name in ("track.png", "timing.png"):
            with Image.open(Path(folder, "plots", name)) as image:
                # A palette makes the file a third of the size.
                small = image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
            small.save(PLOTS / site / name, optimize=True)


def cases(site):
    for options in CASES[site]:
        summary = cosim.trace(site, **options).summary
        print(f"\n{options}: {summary['trains']} trains")
        for crossing in summary["crossings"]:
            rows = [row for row in summary["passages"] if row["crossing"] == crossing["name"]]
            least = min(rows, key=lambda row: row["warning_s"])
            print(
                f"- {crossing['name']}: least warning {SECONDS.with_unit(least['warning_s'])}, "
                f"gates down {SECONDS.with_unit(least['gates_down_before_s'])} before, "
                f"train delay {SECONDS.with_unit(least['train_delay_s'])}, "
                f"gates not up {SECONDS.with_unit(crossing['gate_down_s'])}, "
                f"{sum(row['warning_s'] < 20 for row in rows)} warnings under 20 s"
            )


def search(site):
    summary = cosim.search(site).summary
    print(f"\n`cosim search {site}`: {summary['trials']} trials", *summary["warnings"], sep="\n")
    print_table(
        {"Seconds": lambda f: SECONDS.number(f["value_s"]), "Move": lambda f: f["move"]},
        ((f"{f['crossing']} {f['measure']}", f) for f in summary["findings"]),
    )


def compare(site):
    if site in ROAD_ONLY:
        results = cosim.compare(site, sample=0)
        print_comparison(results.summary)
        if site in WORKED_STREET:
            print_movement_delay(results.table("movements"), WORKED_STREET[site])


def print_movement_delay(rows, movement):
    before, after = (
        [r["mean_delay_s"] for r in rows if (r["strategy"], r["movement"]) == (name, movement)]
        for name in ("conventional", "as-built")
    )
    changes = [new - old for old, new in zip(before, after, strict=True)]
    estimates = map(mean_estimate, (before, after, changes))
    print(f"Delay of {movement} (s):", *("{:.1f} [{:.1f}, {:.1f}]".format(*e) for e in estimates))


def print_comparison(summary):
    conventional, as_built = summary["strategies"]
    print(f"\n`{summary['command']}`", *summary["warnings"], sep="\n")
    print_table(
        {
            "`conventional`": lambda m: m[1].interval(conventional["measures"][m[0]]),
            "`as-built`": lambda m: m[1].interval(as_built["measures"][m[0]]),
            "Paired change": lambda m: m[1].difference(as_built["measures"][m[0]]),
        },
        COMPARED.items(),
    )
    for entry in summary["strategies"]:
        print(
            f"{entry['strategy']}: least warning {SECONDS.with_unit(entry['least_warning_s'])}; "
            f"{entry['trains_with_trapped']} of {entry['trains']} trains met a vehicle; "
            f"not carried {entry['unserved']}"
        )


PARTS = {part.__name__: part for part in (pictures, cases, search, compare)}

if __name__ == "__main__":
    named = sys.argv[1:]
    if unknown := set(named) - {*CHARTS, *PARTS}:
        sys.exit(f"there is no site or part {unknown.pop()}; use {', '.join([*CHARTS, *PARTS])}")
    for site in [name for name in CHARTS if name in named] or CHARTS:
        print(f"\n## {site}")
        for part in [name for name in PARTS if name in named] or PARTS:
            PARTS[part](site)
