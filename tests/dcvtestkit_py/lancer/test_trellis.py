import pandas as pd
import pytest

from dcvtestkit_py import lancer
from tests.dcvtestkit_py.builders import AWKWARD, GROUPS, long_table
from tests.rcompat.viewer.browsing import browser, open_viewer  # noqa: F401


@pytest.fixture(scope="module")
def panels():
    return lancer.add_plotly_panel(long_table(), lazy=True)


def test_every_column_gets_its_cognostics(panels):
    own = pd.DataFrame({"col_name_vec": ["r_corr"], "desc_vec": "Mine", "type_vec": "factor"})
    shuffled = panels.assign(checked=True).iloc[:, ::-1]
    table = lancer.convert_to_cog(shuffled, own, panel_variable="panel")
    assert (list(table)[:3], list(table)[-1]) == ([*GROUPS, "checked"], "panel")
    assert set(table["checked"]) == {"TRUE"}
    cognostics = table.attrs["cognostics"]
    assert set(cognostics) == set(table) - {"panel"}
    assert cognostics["r_corr"] == {"desc": "Mine", "type": "factor", "group": "common"}
    assert cognostics["concavity"]["type"] == "numeric"
    assert cognostics["Curve_Name"]["group"] == "condVar"
    assert not shuffled.attrs


def test_tables_that_are_not_ready_are_refused(panels, tmp_path):
    ready = lancer.convert_to_cog(panels)
    for table, options, message in [
        (panels, {}, "'Curve_Name' lacks its cognostics"),
        (ready.assign(later=1), {}, "'later' lacks its cognostics"),
        (ready, {"grouping_variable": "Curve_Name"}, "'Curve_Batch_Name' lacks"),
        (ready, {"grouping_variable": [None]}, "at least one column"),
        (ready, {"panel_variable": "r_corr"}, "'r_corr' must hold figures"),
        (ready, {"trellis_additional_labels": "r_cor"}, "Did you mean 'r_corr'"),
    ]:
        with pytest.raises(ValueError, match=message):
            lancer.view_trellis_html(table, trellis_report_folder=tmp_path, **options)
    with pytest.raises(ValueError, match="cannot also be a grouping_variable"):
        lancer.convert_to_cog(panels, panel_variable="Curve_Name")
    assert lancer.view_trellis_html(ready, "Name", tmp_path, testing=True) is None
    assert not list(tmp_path.iterdir())


@pytest.mark.browser
def test_5000_curves_are_filtered_sorted_and_paged(open_viewer, tmp_path):  # noqa: F811
    table = lancer.convert_to_cog(lancer.add_plotly_panel(long_table(analytes=2500), lazy=True))
    viewer = open_viewer(lancer.view_trellis_html(table, trellis_report_folder=tmp_path))
    assert viewer.labels("Curve_Name") == ["Lipid1", "Lipid1", "Lipid2", "Lipid2"]
    viewer.filter_by("wf2_group")
    viewer.tick("#filter", "Saturation Regime")
    viewer.sort_by("pra_linear")
    viewer.click("Next")
    expected = table[table["wf2_group"] == "Saturation Regime"].sort_values("pra_linear")
    assert viewer.counter() == f"5–8 of {len(expected)} (filtered from 5000)"
    assert viewer.labels("Curve_Name") == expected["Curve_Name"].iloc[4:8].tolist()
    signals = [list(panel.figure().data[0].y) for panel in expected["panel"].iloc[4:8]]
    assert viewer.plots("plot.data[0].y") == signals


@pytest.mark.browser
def test_names_stay_text_in_both_kinds_of_panel(open_viewer, tmp_path):  # noqa: F811
    curves = long_table(AWKWARD[:2], batches=1).assign(Sample_Name="<i>s</i>")
    table = lancer.convert_to_cog(lancer.add_plotly_panel(curves, have_plot_title=True))
    viewer = open_viewer(lancer.view_trellis_html(table, "<b>", tmp_path / "plotly"))
    assert viewer.labels("Curve_Name") == ["</script><b>", "=1+1"]
    assert viewer.page.locator(".gtitle").all_text_contents() == ["</script><b>_B1", "=1+1_B1"]
    signal = curves["Signal"][1]
    assert viewer.hover(0) == ["<i>s</i>", "Concentration: 10", f"Signal: {signal:,.0f}"]
    static = lancer.convert_to_cog(lancer.add_ggplot_panel(curves))
    viewer = open_viewer(lancer.view_trellis_html(static, "Static", tmp_path / "static"))
    assert viewer.page.locator(".plot img").count() == 2
