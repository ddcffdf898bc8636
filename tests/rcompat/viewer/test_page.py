import json

import numpy as np
import pandas as pd
import pytest

from rcompat.viewer import Axis, Band, Line, Panel, Points, write_viewer

TABLE = pd.DataFrame({"name": ["a", "b"]})


@pytest.mark.parametrize(
    ("panels", "options", "message"),
    [
        ([None], {}, "2 rows, but there are 1 panels"),
        ([None, "plot"], {}, "not str"),
        ([None, None], {"labels": ["Name"]}, "Did you mean 'name'"),
    ],
)
def test_a_refusal_leaves_the_earlier_page(tmp_path, panels, options, message):
    page = write_viewer(tmp_path, TABLE, [None, None], title="Earlier")
    earlier = page.read_bytes()
    with pytest.raises(ValueError, match=message):
        write_viewer(tmp_path, TABLE, panels, title="Later", **options)
    assert list(tmp_path.iterdir()) == [page]
    assert page.read_bytes() == earlier


def test_a_panel_is_a_valid_plotly_figure_without_nan():
    import plotly.graph_objects as go

    x, y = [1, 2, 3], np.array([1, np.nan, np.inf])
    layers = [Points(x, y, labels=x), Line(x, y, dashed=True), Band(x, [0, np.nan, 1], [2, 3, 4])]
    figure = Panel(layers, Axis("x", log=True), Axis("y", tick_step=2)).to_plotly_json()
    points, line, band = go.Figure(json.loads(json.dumps(figure, allow_nan=False))).data
    assert points.y == line.y == (1, None, None)
    assert (band.x, band.y) == ((1, 3, 3, 1), (0, 1, 4, 2))


@pytest.mark.parametrize(("offset", "scale"), [(0, 1e-12), (0, 1e12), (1e9, 1), (0, 1e-30)])
def test_lines_keep_their_shape_at_any_scale(offset, scale):
    y = offset + scale * np.sqrt(np.arange(10))
    drawn = Panel([Line(range(10), y)]).to_plotly_json()["data"][0]["y"]
    assert np.abs(drawn - y).max() < 1e-4 * scale
