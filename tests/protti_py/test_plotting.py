import re

import numpy as np
import pytest

from protti_py import drc_4p_plot, example_experiment, plot_drc_4p
from rcompat import InputWarning
from tests.protti_py.builders import curve, fit, row, table

ODD = r"$\frac{$"
COLUMNS = ("peptide", "intensity", "dose")


@pytest.fixture(scope="module")
def fits():
    return fit(table(curve("a"), curve(ODD, noise=0.5), curve("few", doses=(0, 1, 3))))


def test_a_single_target_gets_a_figure_for_each_curve(fits):
    figures = drc_4p_plot(fits, *COLUMNS, "all", unit="nM")
    first, _, last = figures
    assert re.fullmatch(r"a \(correlation = 1, EC50 = \d\d\)", first)
    assert last == "few (correlation = NA, EC50 = NA)"
    assert figures[first].get_supxlabel() == "Concentration [nM]"
    (axes,) = figures[first].axes
    points, controls, line = axes.lines
    assert (len(points.get_xdata()), len(controls.get_xdata())) == (21, 3)
    np.testing.assert_array_equal(line.get_ydata(), row(fits, "a").plot_curve["Prediction"])
    assert (axes.get_xscale(), len(axes.collections)) == ("log", 1)
    assert not figures[last].axes[0].collections


def test_pages_hold_twenty_rows_with_the_best_correlation_first():
    many = fit(example_experiment(22, responding=1))[::-1]
    pages = drc_4p_plot(many, *COLUMNS, "all", facet=True)
    assert {name: len(page.axes) for name, page in pages.items()} == {"1": 20, "2": 2}
    names = [axes.get_title().split()[0] for axes in pages["1"].axes]
    assert names == list(many[:20].sort_values("correlation", ascending=False)["peptide"])


def test_options_reach_the_axes(fits):
    with pytest.warns(InputWarning, match="has no 'b'"):
        (page,) = drc_4p_plot(
            fits,
            *COLUMNS,
            ["a", "few", "b"],
            scales="fixed",
            x_axis_scale_log10=False,
            x_axis_limits=[None, 500],
            colours=["red", "green", "blue"],
            ec_50_digits=4,
        ).values()
    first, second = page.axes
    assert (first.get_xscale(), first.get_xlim()[1]) == ("linear", 500)
    assert first.get_ylim() == second.get_ylim()
    assert [line.get_color() for line in first.lines] == ["red", "blue"]
    assert re.search(r"EC50 = \d\d\.\d", first.get_title())


@pytest.mark.parametrize(
    ("options", "box"), [({}, b"0 0 2160 1800"), ({"facet": False}, b"0 0 864 576")]
)
def test_export_writes_a_pdf_of_rs_size_with_any_name_in_a_title(fits, tmp_path, options, box):
    drc_4p_plot(fits, *COLUMNS, ODD, export=True, export_name=tmp_path / "curves", **options)
    assert box in (tmp_path / "curves.pdf").read_bytes()


def test_the_old_name_works_and_warns(fits):
    with pytest.warns(FutureWarning, match="drc_4p_plot"):
        assert len(plot_drc_4p(fits, *COLUMNS, "a")) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"targets": "fev"}, "Did you mean 'few'"),
        ({"targets": []}, "Name a target"),
        ({"colours": ["red"]}, "colours must be three"),
        ({"scales": "loose"}, "scales"),
        ({"x_axis_limits": [0, 1]}, "x_axis_limits"),
    ],
)
def test_bad_arguments_are_refused(fits, options, message):
    with pytest.raises(ValueError, match=message):
        drc_4p_plot(fits, *COLUMNS, **{"targets": "a"} | options)
