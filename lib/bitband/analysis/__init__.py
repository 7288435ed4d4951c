"""How many bits does your own recording need? The code behind ``bitband analyze``."""

from bitband.analysis._analyze import analyze
from bitband.analysis._results import Analysis, BandResult, ChannelResult, DepthResult, SlopeFit
from bitband.readers import RecordingError, Skipped

__all__ = [
    "Analysis",
    "BandResult",
    "ChannelResult",
    "DepthResult",
    "RecordingError",
    "Skipped",
    "SlopeFit",
    "analyze",
]
