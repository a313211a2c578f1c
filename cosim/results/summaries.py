"""Every kind of summary. Each one's `kind` tells it from the others."""

from cosim.results.assess import AssessSummary
from cosim.results.batch import BatchSummary
from cosim.results.compare import CompareSummary
from cosim.results.design import DesignSummary
from cosim.results.fieldlog import FieldlogSummary
from cosim.results.run import RunSummary
from cosim.results.search import SearchSummary
from cosim.results.sweep import SweepSummary
from cosim.results.timetable import TimetableSummary
from cosim.results.trace import TraceSummary

ComparingSummary = CompareSummary | AssessSummary
StudySummary = ComparingSummary | BatchSummary | SweepSummary | DesignSummary
SimulatedSummary = RunSummary | StudySummary
DrawnSummary = SimulatedSummary | TraceSummary
Summary = DrawnSummary | SearchSummary | FieldlogSummary | TimetableSummary
