"""The synthetic examples of the ``dose-response`` command."""

from collections.abc import Callable
from pathlib import Path

from assayport.report import Report
from assayport.settings import Settings

EXAMPLES: dict[str, Callable[[Path, Settings], Report]] = {}
