"""The program that a worker process runs: jobs in on one pipe, progress and outcomes out."""

import os
import pickle
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from cosim.study.jobs import Failure, Fault

_REPORT_EVERY_S = 0.25
_NEARLY_FULL_BYTES = 2**20


class _Orphaned(BaseException):
    """The command has gone. No job may catch this."""


class _Replies:
    def __init__(self, pipe: BinaryIO) -> None:
        self._pipe, self._reported_s = pipe, 0.0

    def send(self, finished: bool, content: object) -> None:
        try:
            self._pipe.write(pickle.dumps((finished, content)))
            self._pipe.flush()
        except OSError:
            raise _Orphaned from None

    def progress(self, share: float) -> None:
        if time.monotonic() - self._reported_s >= _REPORT_EVERY_S:
            self._reported_s = time.monotonic()
            self.send(False, share)


def _outcome(pickled_job: bytes, replies: _Replies, scratch: str) -> object:
    try:
        return pickle.loads(pickled_job)(replies.progress)
    except Exception as error:
        failure = Failure.of(error)
    # SUMO's programs do not say when they run out of room.
    if failure.fault is Fault.DISK_FULL or shutil.disk_usage(scratch).free < _NEARLY_FULL_BYTES:
        return Failure(
            Fault.DISK_FULL,
            f"the disk that holds {Path(scratch).parent} is full ({failure.message}); "
            "free some space, or point TMPDIR at another",
        )
    return failure


def serve(scratch: str) -> None:
    # The pipes move aside, so that nothing a job prints or reads can corrupt them.
    requests, replies = os.fdopen(os.dup(0), "rb"), _Replies(os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    tempfile.tempdir = scratch
    with suppress(EOFError, pickle.UnpicklingError, _Orphaned):
        while True:
            replies.send(True, _outcome(pickle.load(requests), replies, scratch))
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    serve(sys.argv[1])
