"""A page that shows one plot for each row of a table, with paging, labels, filters and sorting."""

from rcompat.viewer.page import write_viewer
from rcompat.viewer.panels import Axis, Band, Line, Panel, Points

__all__ = ["Axis", "Band", "Line", "Panel", "Points", "write_viewer"]
