"""Running jobs in separate processes, since libsumo holds one simulation in each."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import contextmanager
from typing import Any, TypeVar

import loky

from cosim.errors import RunError

T = TypeVar("T")


def core_count() -> int:
    return int(loky.cpu_count())


class Workers:
    def __init__(self, executor: Any) -> None:
        self._executor = executor

    def run(self, jobs: Sequence[Callable[[], T]], on_done: Callable[[], None]) -> list[T]:
        """Each job's result, in the order of the jobs."""
        if self._executor is None:
            results = []
            for job in jobs:
                results.append(job())
                on_done()
            return results
        try:
            futures = [self._executor.submit(job) for job in jobs]
            for future in as_completed(futures):
                future.result()
                on_done()
        except BrokenExecutor as error:
            raise RunError(f"a worker process died: {error}") from None
        return [future.result() for future in futures]


@contextmanager
def workers(count: int) -> Iterator[Workers]:
    executor = loky.ProcessPoolExecutor(count) if count > 1 else None
    try:
        yield Workers(executor)
    finally:
        if executor is not None:
            executor.shutdown(kill_workers=True)
