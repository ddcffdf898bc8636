"""Drawing fitted curves, one to a panel."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from rcompat.figures import literal, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COLUMNS = 4
_CHARACTER_WIDTH = 0.56 / 72  # Inches for each point of font size.


@dataclass(frozen=True)
class Panel:
    """A title with a row's ``plot_points`` and ``plot_curve``."""

    title: str
    points: pd.DataFrame
    curve: pd.DataFrame


@dataclass(frozen=True)
class Style:
    """How all panels look. `colours` are for the points, the band and the line."""

    response: str
    dose: str
    x_label: str
    y_label: str
    title_size: float
    shared_scales: tuple[bool, bool]
    logarithmic: bool
    x_limits: tuple[float | None, float | None]
    colours: Sequence[str]


def _draw(axes: "Axes", panel: Panel, style: Style, width: float) -> None:
    from matplotlib.ticker import NullLocator

    doses, responses = (panel.points[name].to_numpy(float) for name in (style.dose, style.response))
    shown = (doses > 0) | (not style.logarithmic)
    if style.logarithmic:
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
    axes.plot(doses[shown], responses[shown], "o", color=style.colours[0], markersize=5)
    if (controls := responses[doses == 0]).size and style.logarithmic:
        # A log axis has no place for the controls, so they sit on its left edge, as in R.
        (dots,) = axes.plot(0 * controls, controls, "o", transform=axes.get_yaxis_transform())
        dots.set(color=style.colours[0], markersize=5, clip_on=False, fillstyle="none")
    if len(panel.curve) > 1:
        x, y, lower, upper = panel.curve[["dose", "Prediction", "Lower", "Upper"]].to_numpy(float).T
        axes.plot(x, y, color=style.colours[2], linewidth=2)
        axes.fill_between(x, lower, upper, color=style.colours[1], alpha=0.2, linewidth=0)
    room = max(int(width / (_CHARACTER_WIDTH * style.title_size)), 10)
    axes.set_title(literal(textwrap.fill(panel.title, room)), fontsize=style.title_size)
    axes.tick_params(labelsize=0.85 * style.title_size)
    axes.grid(color="0.92")
    axes.set_axisbelow(True)


def draw_page(
    panels: Sequence[Panel], style: Style, size: tuple[float, float], heading: str = ""
) -> "Figure":
    """Return a figure of a `size` in inches, with the panels in up to four columns."""
    columns, rows = min(len(panels), COLUMNS), math.ceil(len(panels) / COLUMNS)
    figure = new_figure(*size)
    share_x, share_y = style.shared_scales
    grid = figure.subplots(rows, columns, squeeze=False, sharex=share_x, sharey=share_y).ravel()
    for axes, panel in zip(grid, panels, strict=False):
        _draw(axes, panel, style, 0.85 * size[0] / columns)
        axes.tick_params(labelbottom=True)
    for axes in grid[len(panels) :]:
        axes.remove()
    if style.x_limits != (None, None):
        for axes in figure.axes:
            axes.set_xlim(*style.x_limits)
    figure.supxlabel(literal(style.x_label), fontsize=style.title_size)
    figure.supylabel(literal(style.y_label), fontsize=style.title_size)
    if heading:
        figure.suptitle(heading, fontsize=1.2 * style.title_size)
    return figure
