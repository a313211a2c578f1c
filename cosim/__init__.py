"""Co-simulation of railroad preemption of traffic signals.

The names in `__all__` are the public API. Every submodule is internal and may change.
"""

from cosim.api.assessing import assess
from cosim.api.field_logs import fieldlog
from cosim.api.importing import crossings, new
from cosim.api.reviewing import redraw, worksheet
from cosim.api.simulating import check, compare, run, scenarios
from cosim.api.studying import batch, design, sweep
from cosim.api.timetables import timetable
from cosim.api.tracing import search, trace
from cosim.core.advice import Advice, SignalView
from cosim.core.errors import CosimError, InputError, RunError
from cosim.results.results import Results

__all__ = [
    "Advice",
    "CosimError",
    "InputError",
    "Results",
    "RunError",
    "SignalView",
    "assess",
    "batch",
    "check",
    "compare",
    "crossings",
    "design",
    "fieldlog",
    "new",
    "redraw",
    "run",
    "scenarios",
    "search",
    "sweep",
    "timetable",
    "trace",
    "worksheet",
]
