"""Tries the manual as a new user would: a wheel, an empty environment, every `sh` block in order.

Name pages to try only those. Each page starts in an empty folder, and a block whose first line is
a comment with a file's name is saved under that name.
"""

import os
import re
import subprocess
import sys
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page):
    """Each fenced block's language and text."""
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def follow(page, folder, environment, skipping=None):
    """Raises at the first command that fails. It leaves out a block that starts with `skipping`."""
    for language, text in blocks(page):
        if skipping and text.startswith(skipping):
            continue
        if language == "sh":
            subprocess.run(["bash", "-euxc", text], cwd=folder, env=environment, check=True)
        elif named := re.match(r"# ([\w-]+\.\w+)\n", text):
            (folder / named[1]).write_text(text, encoding="utf-8")


def with_programs_from(folder):
    return os.environ | {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}


def main():
    with TemporaryDirectory() as scratch:
        root, programs = Path(scratch), Path(scratch, "venv", "bin")
        venv.create(root / "venv", with_pip=True)
        pip = [programs / "python", "-m", "pip", "--quiet"]
        environment = with_programs_from(programs)
        environment.pop("PYTHONPATH", None)
        subprocess.run([*pip, "wheel", "--no-deps", "-w", root, ROOT], env=environment, check=True)
        subprocess.run([*pip, "install", *root.glob("*.whl")], env=environment, check=True)
        for number, page in enumerate([Path(name) for name in sys.argv[1:]] or PAGES):
            print(f"== {page}", flush=True)
            (root / str(number)).mkdir()
            follow(page, root / str(number), environment)
    print("Every command worked.")


if __name__ == "__main__":
    main()
