"""The command serve."""

import sys
import threading
import webbrowser
from contextlib import chdir
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from cosim.core.errors import InputError

commands = Typer()


@commands.command(epilog="Example: cosim serve my-crossings")
def serve(
    folder: Annotated[
        Path, Argument(metavar="DIR", help="The folder of scenarios; it is made if need be.")
    ] = Path(),
    port: Annotated[int | None, Option(metavar="N", help="8737 if free; 0 takes any.")] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Build, edit and assess crossings on a page in your browser."""
    from cosim.web.server import serving

    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; give the folder that holds it")
    folder.mkdir(parents=True, exist_ok=True)
    # Messages and reports then name files from that folder, as on a command line there.
    with chdir(folder), serving(Path(), port) as (address, server):
        print(address, flush=True)
        print("Keep the address to yourself. Ctrl-C stops the page.", file=sys.stderr)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.run()
