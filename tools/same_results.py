"""Shows that a change left the results alone: `python tools/same_results.py COMMIT [NAME...]`.

Each command runs under that commit and under the working tree. Every file that it writes, and all
that it prints on standard output, must be the same byte for byte. JSON may only gain keys, and a
table may only gain columns.
"""

import csv
import io
import json
import os
import shlex
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHORT = "--seeds 2 --duration 420 --jobs 1"
TUTORIAL = "--utdf in/synchro.csv --intid 5 --counts in/counts.csv"
COMMANDS = {
    "list": "list --json",
    "check": "check 95th-vincennes --duration 600",
    "check-json": "check laramie-cermak --duration 600 --json",
    "worksheet": "worksheet suburban-arterial --strategy advance",
    "worksheet-json": "worksheet short-storage --json",
    "run": "run laramie-cermak --strategy none --duration 600 --keep-sumo --out out",
    "run-gates": "run suburban-arterial --strategy advance+four-quadrant-timed --duration 900 "
    "--no-plots --out out",
    "run-no-trains": "run des-plaines --duration 20 --no-plots --out out",
    "compare": f"compare short-storage --strategies as-built,pre-signal {SHORT} --out out",
    "batch": "batch in/study.toml --jobs 1 --out out",
    "design": "design short-storage --vary crossings.side-road.advance_time=0:20:20 "
    f"--max-risk 0.9 {SHORT} --out out",
    "sweep": "sweep short-storage --seeds 2 --window 6 --jobs 1 --out out",
    "sweep-row": "sweep short-storage --row 1:72 --no-plots --out out",
    "trace": "trace ashkum --move local-north --why 280 --out out",
    "trace-timetable": "trace des-plaines --no-plots --out out",
    "search": "search ashkum --strategy conventional --out out",
    "crossings": "crossings in/town.osm --json",
    "new-map": f"new out --from in/town.osm --crossing 201 {TUTORIAL} --json",
    "new-dimensions": "new out --approach SB --storage '120 ft' --tracks 2 --skew 15",
    "fieldlog": "fieldlog in/events.csv --scenario suburban-arterial --out out",
}
STUDY = """
scenario = "short-storage"
strategies = ["as-built", "interim"]
seeds = 2
duration_s = 300
[vary]
"demand.scale" = [0.8, 1.0]
"""


def results_of(tree, name, folder):
    """By file name. The store is left out, since its keys follow the source."""
    if not (folder / "printed").exists():
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(tree / "examples" / "tutorial", folder / "in")
        (folder / "in" / "study.toml").write_text(STUDY)
        done = subprocess.run(
            [sys.executable, "-m", "cosim", *shlex.split(COMMANDS[name])],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(tree)},
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode:
            sys.exit(f"{name} failed in {tree}:\n{done.stderr}")
        (folder / "printed").write_text(done.stdout.replace(str(tree), ""))
    files = (path for path in folder.rglob("*") if path.is_file() and path.parent.name != "store")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def is_kept(old, new):
    if isinstance(old, dict) and isinstance(new, dict):
        # A file's digest changes with any column that it gains.
        return all(is_kept(own, new.get(key, ...)) for key, own in old.items() if key != "digests")
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return all(map(is_kept, old, new))
    return old == new


def is_the_same(name, old, new):
    if old == new or None in (old, new):
        return old == new
    if name.endswith(".csv"):
        return is_kept(*(list(csv.DictReader(io.StringIO(each.decode()))) for each in (old, new)))
    return old.startswith(b"{") and is_kept(json.loads(old), json.loads(new))


def main(commit, *names):
    sha = subprocess.check_output(["git", "rev-parse", commit], cwd=ROOT, text=True).strip()
    kept = Path(tempfile.gettempdir()) / f"cosim-{sha}"
    if not (kept / "tree").exists():
        archive = subprocess.check_output(["git", "archive", sha], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(kept / "tree", filter="data")
    same = True
    for name in names or COMMANDS:
        before = results_of(kept / "tree", name, kept / name)
        folder = Path(tempfile.mkdtemp(prefix="cosim-now-"))
        now = results_of(ROOT, name, folder)
        if changed := sorted(
            f for f in before | now if not is_the_same(f, before.get(f), now.get(f))
        ):
            same = False
            print(f"{name}: {', '.join(changed)} differ between {kept / name} and {folder}")
        else:
            shutil.rmtree(folder)
            print(f"{name}: {sum(not file.startswith('in/') for file in now)} the same")
    return 0 if same else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
