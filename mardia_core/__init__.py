"""Normality tests for samples that are correlated in time.

The names exported here are the public interface. The modules beneath are private.
"""

from typing import TYPE_CHECKING

from mardia_core import imports
from mardia_core.causes.results import Cause, Diagnosis
from mardia_core.channels.bad import find_bad_channels
from mardia_core.errors import InputError
from mardia_core.experiments.rates import RejectionRates
from mardia_core.experiments.recorded import RecordedProcess
from mardia_core.experiments.simulation import simulate
from mardia_core.locating.bands import BandScan
from mardia_core.locating.events import Events
from mardia_core.notebook.functions import (
    channel_map,
    diagnose,
    embed,
    find_events,
    find_sources,
    fit_copula,
    fit_law,
    innovations,
    kurtosis_test,
    normality_test,
    published_tests,
    rank_channels,
    records_like,
    scan,
    scan_bands,
    tail_levels,
)
from mardia_core.preparation.prepare import prepare
from mardia_core.preparation.prepared import Prepared
from mardia_core.preparation.recipe import Recipe
from mardia_core.processes.autoregressive import ARProcess, ar_process
from mardia_core.processes.copulas import CopulaProcess, copula_process
from mardia_core.processes.detection import DetectionProcess, detection_process
from mardia_core.recordings.examples import load_example
from mardia_core.recordings.model import Channel, Recording
from mardia_core.recordings.read import read_recording
from mardia_core.stats.kurtosis import KurtosisResult
from mardia_core.stats.pairs import ChannelMap
from mardia_core.stats.verdict import NormalityResult
from mardia_core.stats.windows import ScanResult
from mardia_core.surveys.baseline import Baseline
from mardia_core.surveys.survey import survey
from mardia_core.version import __version__
from mardia_core.writing.write import write_recording

# These bring every topic and figure with them, so they are imported at their first use.
_LATE = {"analyze": "report", "plot": "results", "table": "results"}

if TYPE_CHECKING:
    from mardia_core.notebook.report import analyze
    from mardia_core.notebook.results import plot, table
else:

    def __getattr__(name: str) -> object:
        if name not in _LATE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(imports.late_import(f"mardia_core.notebook.{_LATE[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LATE})


__all__ = [
    "ARProcess",
    "BandScan",
    "Baseline",
    "Cause",
    "Channel",
    "ChannelMap",
    "CopulaProcess",
    "DetectionProcess",
    "Diagnosis",
    "Events",
    "InputError",
    "KurtosisResult",
    "NormalityResult",
    "Prepared",
    "Recipe",
    "RecordedProcess",
    "Recording",
    "RejectionRates",
    "ScanResult",
    "__version__",
    "analyze",
    "ar_process",
    "channel_map",
    "copula_process",
    "detection_process",
    "diagnose",
    "embed",
    "find_bad_channels",
    "find_events",
    "find_sources",
    "fit_copula",
    "fit_law",
    "innovations",
    "kurtosis_test",
    "load_example",
    "normality_test",
    "plot",
    "prepare",
    "published_tests",
    "rank_channels",
    "read_recording",
    "records_like",
    "scan",
    "scan_bands",
    "simulate",
    "survey",
    "table",
    "tail_levels",
    "write_recording",
]
