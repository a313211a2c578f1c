"""A running SUMO, in this process (libsumo) or behind a socket (TraCI)."""

import io
import os
import re
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import (
    AbstractContextManager,
    chdir,
    contextmanager,
    nullcontext,
    redirect_stdout,
    suppress,
)
from pathlib import Path
from typing import Any, TypeAlias

from cosim.core.errors import InputError, RunError
from cosim.core.options import Backend
from cosim.street.programs import command, environment, failure

Sumo = Any
"""The TraCI API: the `libsumo` module or a `traci` connection. Neither is typed."""
Process: TypeAlias = "subprocess.Popen[bytes]"

_CONNECT_WITHIN_S = 60
_LOOPBACK = "127.0.0.1"
_PORTS_TRIED = 20
_PORT_TAKEN = "Unable to create listening socket"
_LIBSUMO_IN_USE = threading.Lock()
_QUIET = ("--no-step-log", "--no-warnings", "--duration-log.disable")


@contextmanager
def sumo_session(arguments: Sequence[str], folder: Path, backend: Backend) -> Iterator[Sumo]:
    """SUMO's outputs are complete once this ends, and on any exit no process is left."""
    start = _in_process if backend is Backend.LIBSUMO else _over_socket
    with start([*arguments, *_QUIET], folder / "sumo.log") as sumo:
        yield sumo


def save_state(sumo: Sumo, path: Path) -> None:
    with _reachable(path.parent):
        sumo.simulation.saveState(*_as_sumo_reads([str(path)], path.parent))


def start_again(sumo: Sumo, arguments: Sequence[str], folder: Path) -> None:
    """As a new session would, in one that is running."""
    with _reachable(folder):
        sumo.load(_as_sumo_reads([*arguments, *_QUIET], folder))


def require_screen() -> None:
    if sys.platform != "win32" and not os.environ.get("DISPLAY"):
        raise InputError(
            "--gui: sumo-gui needs an X display and DISPLAY is not set (on macOS, install "
            "XQuartz); without one, watch the replay in report.html"
        )


@contextmanager
def gui_session(arguments: Sequence[str], folder: Path) -> Iterator[Sumo]:
    with _over_socket([*arguments, *_QUIET], folder / "sumo.log", "sumo-gui") as sumo:
        yield sumo


@contextmanager
def _in_process(arguments: list[str], log: Path) -> Iterator[Sumo]:
    try:
        # On import it may print advice, which would corrupt `--json`.
        with redirect_stdout(io.StringIO()):
            import libsumo
    except ImportError as error:
        raise failure("libsumo", str(error)) from None
    if not _LIBSUMO_IN_USE.acquire(blocking=False):
        raise RunError('libsumo runs one simulation in a process; use processes or backend "traci"')
    try:
        with _reachable(log.parent):
            libsumo.start(_as_sumo_reads(["sumo", *arguments, "--error-log", str(log)], log.parent))
        yield libsumo
    except (libsumo.TraCIException, libsumo.FatalTraCIError) as error:
        raise failure("SUMO", f"{_text_of(log)}\n{error}") from None
    finally:
        with suppress(libsumo.TraCIException, libsumo.FatalTraCIError):
            libsumo.close()
        _LIBSUMO_IN_USE.release()


@contextmanager
def _over_socket(arguments: list[str], log: Path, program: str = "sumo") -> Iterator[Sumo]:
    import traci

    with _serving(program, arguments, log) as (process, port):
        try:
            with redirect_stdout(io.StringIO()):
                connection = traci.connect(port, numRetries=0, host=_LOOPBACK, proc=process)
            yield connection
            connection.close()
        except (traci.TraCIException, traci.FatalTraCIError, ConnectionError) as error:
            raise _failure_of(program, process, log, str(error)) from None


@contextmanager
def _serving(program: str, arguments: list[str], log: Path) -> Iterator[tuple[Process, int]]:
    """SUMO, listening on a port of its own. Another program may take a free port before it."""
    import sumolib

    for _ in range(_PORTS_TRIED):
        port = sumolib.miscutils.getFreeSocketPort()
        if not _is_free(port):
            continue
        process = _started(program, [*arguments, "--remote-port", str(port)], log)
        try:
            if _comes_to_listen(process, port, log):
                yield process, port
                return
            if _PORT_TAKEN not in _text_of(log):
                raise _failure_of(program, process, log, "it never opened its port")
        finally:
            process.kill()
            process.wait()
    raise failure("SUMO", f"all {_PORTS_TRIED} ports tried were taken; use --backend libsumo")


def _is_free(port: int) -> bool:
    """Some systems would let SUMO share a port with a program that listens on loopback alone."""
    with socket.socket() as probe:
        try:
            probe.bind((_LOOPBACK, port))
        except OSError:
            return False
    return True


def _started(program: str, arguments: list[str], log: Path) -> Process:
    with log.open("wb") as output:
        try:
            return subprocess.Popen(
                command(program, _as_sumo_reads(arguments, log.parent)),
                cwd=log.parent,
                env=environment(),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
        except OSError as error:
            raise failure("SUMO", str(error)) from None


def _comes_to_listen(process: Process, port: int, log: Path) -> bool:
    """Asked of the system. Trying to connect could reach another run's SUMO, and so end it."""
    import psutil

    deadline = time.monotonic() + _CONNECT_WITHIN_S
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(psutil.Error):
            for own in psutil.Process(process.pid).net_connections("tcp4"):
                if own.status == psutil.CONN_LISTEN and own.laddr.port == port:
                    return True
        if _PORT_TAKEN in _text_of(log):
            break
        time.sleep(0.02)
    return False


def _failure_of(program: str, process: Process, log: Path, reason: str) -> RunError:
    with suppress(subprocess.TimeoutExpired):
        process.wait(timeout=2)
    if program == "sumo-gui" and not process.returncode:
        return RunError("sumo-gui was closed before the run ended; nothing was saved")
    ended = f" (exit status {process.returncode})" if process.returncode else ""
    return failure("SUMO", f"{_text_of(log)}\n{reason}{ended}")


def _reachable(folder: Path) -> AbstractContextManager[None]:
    """SUMO opens its files at once, so the process need be in their folder only briefly."""
    return nullcontext() if _is_plain(folder) else chdir(folder)


def _is_plain(folder: Path) -> bool:
    """SUMO splits a path at commas, decodes %20, expands ${NAME} and takes a colon for a host."""
    return bool(re.fullmatch(r"[\w./\\-]+", str(folder).removeprefix(folder.drive), re.ASCII))


def _as_sumo_reads(arguments: Sequence[str], folder: Path) -> list[str]:
    """Paths in a folder whose name SUMO would misread become relative to it."""
    start = "" if _is_plain(folder) else f"{folder}{os.sep}"
    return [argument.removeprefix(start) for argument in arguments]


def _text_of(log: Path) -> str:
    return log.read_text(errors="replace") if log.exists() else ""


def sumo_version(sumo: Sumo) -> str:
    return str(sumo.getVersion()[1]).removeprefix("SUMO ")
