"""The figures of docs/results.md and the sensitivity table of docs/validation.md, as Markdown.

Name the parts to run, or none for all. It also redraws the figures in plots/, and keeps
the full results in results/headline/.
"""

import shutil
import sys
from pathlib import Path

import cosim
from cosim.report.words.corridor import corridor_tables
from cosim.report.words.figures import RISK, delay_text, measures, rate_cell

ROOT = Path(__file__).resolve().parents[1]
PLOTS, RESULTS = ROOT / "plots", ROOT / "results" / "headline"
SECONDS, SHARE = measures("us")["mean_delay_s"], measures("us")["stopped_on_tracks_share"]
COLUMNS = {
    "Trains that trapped a vehicle": lambda s: f"{s['trains_with_trapped']} of {s['trains']}",
    "Per 1,000 trains": lambda s: RISK.interval(s["measures"]["trains_with_trapped_share"]),
    "Least margin (s)": lambda s: SECONDS.number(s["least_clearance_margin_s"]),
    "Stopped on tracks (%)": lambda s: SHARE.number(
        s["measures"]["stopped_on_tracks_share"]["mean"]
    ),
    "Delay (s/veh)": lambda s: delay_text(SECONDS.interval(s["measures"]["mean_delay_s"]), s),
}


def level(name):
    return lambda s: rate_cell(
        *(s["risk"]["levels"][name][end] for end in ("per_train", "low", "high"))
    )


SAMPLED = {
    "Trapped": level("trapped"),
    "Nearly trapped": level("near_miss"),
    "Inside the gates": level("inside_gates"),
    "Stopped on tracks": level("stopped"),
    "Least margin (s)": lambda s: SECONDS.number(s["risk"]["least_margin_s"]),
    "Delay (s/veh)": COLUMNS["Delay (s/veh)"],
}
CUT = "pedestrian_clearances_cut"
CHANGE = {
    "Change in delay (s/veh)": lambda s: delay_text(
        SECONDS.difference(s["measures"]["mean_delay_s"]), s
    )
}
PEDESTRIANS = {
    "Clearances truncated per run": lambda s: SECONDS.interval(s["measures"][CUT]),
    "Change in those": lambda s: SECONDS.difference(s["measures"][CUT]),
    "Caught per run": lambda s: SECONDS.interval(s["measures"]["pedestrians_caught"]),
}
TRAPS = {"Preempt traps": lambda s: s["violations_by_rule"].get("preempt-trap", 0)}


def southbound(scale):
    flows_vph = {"SBL": 40, "SBT": 410, "SBR": 60}
    return {f"demand.volumes.cermak.{m}": f"{scale * vph} veh/h" for m, vph in flows_vph.items()}


SENSITIVITY = {
    "As bundled": {},
    "Step halved": {"simulation.step": "0.25 s"},
    "None stop on tracks": {"drivers.stop_on_tracks_share": 0},
    "All stop on tracks": {"drivers.stop_on_tracks_share": 1},
    "None race the gates": {"drivers.late_entry_share": 0},
    "Half race the gates": {"drivers.late_entry_share": 0.5},
    "None run the pre-signal": {"drivers.pre_signal_violation_share": 0},
    "Half run the pre-signal": {"drivers.pre_signal_violation_share": 0.5},
    "All run the pre-signal": {"drivers.pre_signal_violation_share": 1},
}


def print_table(columns, labelled):
    print(f"\n| | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for label, entry in labelled:
        print(
            f"| {label} | {' | '.join(str(cell(entry)) for cell in columns.values())} |", flush=True
        )


def site(name, more_columns=None, part=None, **options):
    """A `part` with a name of its own has no sampled trains, and no figures in plots/."""
    sample = 0 if part else None
    results = cosim.compare(
        name, sample=sample, out=RESULTS / (part or name), plots=not part, **options
    )
    summary = results.summary
    for plot in results.folder.glob("plots/*.png"):
        (PLOTS / name).mkdir(parents=True, exist_ok=True)
        shutil.copy(plot, PLOTS / name)
    print(f"\n`{summary['command']}`")
    print_table(
        (COLUMNS if part else SAMPLED) | (more_columns or CHANGE),
        ((f"`{s['strategy']}`", s) for s in summary["strategies"]),
    )
    for strategy in summary["strategies"]:
        print(
            f"{strategy['strategy']}: rules broken {dict(strategy['violations_by_rule'])}; "
            f"oversaturated {strategy['unserved']}; stopped on tracks "
            f"{COLUMNS['Stopped on tracks (%)'](strategy)}% of the time"
        )
    print(summary["finding"], *summary["warnings"], sep="\n")


def corridor(part, strategies=None, settings=None):
    """What preemption does to the progression on Cermak. Only the first part keeps its diagram."""
    results = cosim.compare(
        "cermak-corridor",
        strategies=strategies,
        settings=settings,
        duration_s=1800,
        sample=0,
        out=RESULTS / part,
        plots=not strategies,
    )
    for plot in results.folder.glob("plots/corridor.png"):
        (PLOTS / part).mkdir(parents=True, exist_ok=True)
        shutil.copy(plot, PLOTS / part)
    summary = results.summary
    print(f"\n`{summary['command']}`")
    print_table(COLUMNS | CHANGE, ((f"`{s['strategy']}`", s) for s in summary["strategies"]))
    for _, (header, rows) in corridor_tables(summary):
        print("", *(f"| {' | '.join(row)} |" for row in (header, *rows)), sep="\n")
    print(summary["finding"], *summary["warnings"], sep="\n", flush=True)


def sensitivity():
    rows = []
    for label, settings in SENSITIVITY.items():
        results = cosim.compare(
            "short-storage",
            strategies=["as-built", "pre-signal"],
            seeds=20,
            sample=0,
            settings=settings,
        )
        rows += [(f"{label}: `{s['strategy']}`", s) for s in results.summary["strategies"]]
    print_table(COLUMNS, rows)


def carried():
    """What as-built passes southbound at Laramie, with more than that waiting."""
    results = cosim.compare(
        "laramie-cermak", strategies=["as-built"], sample=0, settings=southbound(1.57)
    )
    rows = [row for row in results.table("movements") if row["movement"].startswith("SB")]
    print(f"\nSouthbound as built: {sum(row['served_vph'] for row in rows) / 10:.0f} veh/h")


def staged():
    found = cosim.sweep("short-storage", design_vehicle=True, seeds=3).summary["staged"]
    print(f"\nThe staged bus: {found['margin_s']} s; by hand {found['worksheet_margin_s']} s")


PARTS = {
    "carried": carried,
    "laramie-cermak": lambda: site("laramie-cermak", duration_s=1800),
    "laramie-heavier": lambda: site(
        "laramie-cermak",
        part="laramie-heavier",
        strategies=["none"],
        duration_s=1800,
        settings=southbound(1.5),
    ),
    "cermak-corridor": lambda: corridor("cermak-corridor"),
    "cermak-rejoining": lambda: corridor(
        "cermak-rejoining",
        ["as-built", "simultaneous"],
        {"controllers.cermak.preempt.exit_phases": []},
    ),
    "cermak-midday": lambda: corridor(
        "cermak-midday", ["as-built", "simultaneous"], {"simulation.start": "10:00"}
    ),
    "95th-vincennes": lambda: site("95th-vincennes"),
    "suburban-arterial": lambda: site("suburban-arterial", CHANGE | TRAPS),
    "short-storage": lambda: site("short-storage"),
    "long-storage": lambda: site("long-storage"),
    "staged": staged,
    "transition": lambda: site(
        "suburban-arterial",
        CHANGE | PEDESTRIANS,
        "transition",
        strategies=["simultaneous", "transition"],
        seeds=20,
    ),
    "sensitivity": sensitivity,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
