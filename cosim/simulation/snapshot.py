"""A copy of a running simulation, for where a process cannot be forked."""

import io
import pickle
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from types import FunctionType
from typing import Any

from cosim.core.options import Backend
from cosim.model.section import Section
from cosim.scenario.plugins import UserStrategy
from cosim.simulation.loop import Simulation
from cosim.street.session import Sumo, sumo_session

_Shared = dict[int, tuple[Any, int | None]]
"""By id, each part that is not pickled, and how long it was if it can grow."""


class Snapshot:
    """Of a simulation that `keeps_views`.

    What never changes is shared with the original, and so are the records that only grow: a
    copy gets as much of each as there was.
    """

    def __init__(self, simulation: Simulation, sumo: Sumo) -> None:
        self._state = simulation.streets.saved(sumo, simulation.now_ms)
        file = io.BytesIO()
        writer = _Writer(file, simulation)
        writer.dump(simulation)
        self._pickled, self._shared = zlib.compress(file.getvalue(), 1), writer.shared

    @contextmanager
    def resumed(self) -> Iterator[tuple[Simulation, Sumo]]:
        """In a SUMO of its own, so that of the original must have ended."""
        simulation: Simulation = _Reader(zlib.decompress(self._pickled), self._shared).load()
        streets = simulation.streets
        arguments = streets.arguments_to_load(self._state)
        with sumo_session(arguments, streets.folder, Backend.LIBSUMO) as sumo:
            streets.resume(sumo, self._state)
            yield simulation, sumo


def _records(simulation: Simulation) -> Iterator[Any]:
    streets, queues = simulation.streets, simulation.streets.queues.record
    yield from (simulation.equipment.log, streets.trips.record, *streets.lights.histories)
    yield from (queues.times_ms, *queues.length_m.values(), *queues.waiting.values())
    for zone in streets.zones.values():
        yield from (zone.record.visits, zone.record.design_vehicle_ms)


class _Writer(pickle.Pickler):
    def __init__(self, file: io.BytesIO, simulation: Simulation) -> None:
        super().__init__(file)
        streets = simulation.streets
        fixed = (
            streets.survey,
            streets.vehicles,
            streets.states,
            streets.trips.stopping,
            streets.lights.room,
            streets.lights.gaps,
        )
        self.shared: _Shared = {id(part): (part, None) for part in fixed}
        self.shared |= {id(part): (part, len(part)) for part in _records(simulation)}
        self.shared |= {id(s): (s, len(s.seen or ())) for s in simulation.strategies.values()}

    def persistent_id(self, part: object) -> int | None:
        if type(part) is FunctionType or Section in type(part).__mro__:
            self.shared[id(part)] = (part, None)
        return id(part) if id(part) in self.shared else None


class _Reader(pickle.Unpickler):
    def __init__(self, pickled: bytes, shared: _Shared) -> None:
        super().__init__(io.BytesIO(pickled))
        self._parts = {key: _as_it_was(*entry) for key, entry in shared.items()}

    def persistent_load(self, key: int) -> object:
        return self._parts[key]


def _as_it_was(part: Any, length: int | None) -> object:
    if length is None:
        return part
    return part.as_it_was(length) if isinstance(part, UserStrategy) else part[:length]
