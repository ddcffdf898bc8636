"""Scenarios whose right answer is known without R: one module for each port.

Each function returns what the port found and what is true, and its docstring is shown in the
report. It runs in an empty folder. One whose name starts with ``level4_`` is long.
"""

from typing import Any

Finding = tuple[dict[str, Any], dict[str, Any]]
