import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import dcvtestkit_py as dcv
from dcvtestkit_py import lancer
from tests.dcvtestkit_py.builders import AWKWARD, close, judged, long_table
from tests.dcvtestkit_py.recorded import recorded

GREEN, RED = ("FF006100", "FFC6EFCE"), ("FF9C0006", "FFFFC7CE")
WRITERS = [dcv.create_excel_report, lancer.write_summary_excel]


def workbook_of_r(file):
    # openxlsx refers to a drawing that it does not write, at which openpyxl stops.
    content = io.BytesIO(file.read_bytes())
    with zipfile.ZipFile(content, "a") as archive:
        archive.writestr("xl/drawings/drawing1.xml", "<wsDr/>")
    return openpyxl.load_workbook(content)


def rules(sheet):
    return {
        str(cells.sqref): [
            (
                rule.type,
                rule.formula[0].replace(", ", ","),
                (rule.dxf.font.color.rgb, rule.dxf.fill.bgColor.rgb),
            )
            for rule in cells.rules
        ]
        for cells in sheet.conditional_formatting
    }


def looks(sheet):
    (table,) = sheet.tables.values()
    widths = {
        column: round(size.width, 2)
        for size in sheet.column_dimensions.values()
        for column in range(size.min, size.max + 1)
    }
    return {
        "title": sheet.title,
        "table": (table.ref, table.autoFilter.ref, table.column_names),
        "style": (table.tableStyleInfo.name, table.tableStyleInfo.showRowStripes),
        "widths": widths,
        "cells": [
            (cell.data_type, cell.number_format, cell.font.name, cell.font.sz)
            for row in sheet
            for cell in row
        ],
        "rules": rules(sheet),
    }


@pytest.mark.shared
@pytest.mark.parametrize("name", ["dilution_summary.xlsx", "curve_summary.xlsx"])
def test_the_workbook_equals_that_of_r(shared, tmp_path, name):
    if name == "dilution_summary.xlsx":
        summary = dcv.summarise_dilution_table(**recorded(shared, "dcv_readme_summary"))
        dcv.create_excel_report(summary, tmp_path / name)
    else:
        summary = judged(recorded(shared, "lancer_readme_summary")["curve_table"])
        lancer.write_summary_excel(summary, tmp_path / name)
    (ours,) = openpyxl.load_workbook(tmp_path / name).worksheets
    (theirs,) = workbook_of_r(shared / "cases/dcvtestkit_py/_reports" / name).worksheets
    for our_row, their_row in zip(ours.values, theirs.values, strict=True):
        assert our_row == close(their_row)
    assert looks(ours) == looks(theirs)


@pytest.mark.parametrize("write", WRITERS)
def test_text_stays_text(tmp_path, write):
    names = [*AWKWARD, "https://example.org", "{=1+1}", " a\tb "]
    table = pd.DataFrame({"=A1": names, "passed": True, "bic": -np.inf})
    write(table, tmp_path / "s.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "s.xlsx").active
    assert [(cell.value, cell.data_type) for cell in sheet["A"]] == [
        (n, "s") for n in ["=A1", *names]
    ]
    assert (sheet["B2"].value, sheet["C2"].value) == (True, "-Inf")


@pytest.mark.parametrize("write", WRITERS)
def test_thresholds_reach_the_rules_and_an_empty_summary_is_written(tmp_path, write):
    summary = judged(long_table()).rename(columns={"r_corr": "R"})
    write(summary.iloc[:0], tmp_path / "s.xlsx", corrcoef_column="R", corrcoef_min_threshold=0.99)
    found = rules(openpyxl.load_workbook(tmp_path / "s.xlsx").active)
    assert found["E2"] == [("expression", "E2>=0.99", GREEN), ("expression", "E2<0.99", RED)]


@pytest.mark.parametrize("write", WRITERS)
def test_testing_and_refusals_leave_the_earlier_file(tmp_path, write):
    file, table = tmp_path / "s.xlsx", pd.DataFrame({"a": [1.0]})
    file.write_text("earlier")
    write(table, file, testing=True)
    for bad, sheet, message in [
        (table, "a/b", "sheet name 'a/b'"),
        (table.assign(A=2), "s", "headers 'a', 'A'"),
        (table.assign(b="x" * 40_000), "s", "too long for a cell"),
    ]:
        with pytest.raises(ValueError, match=message):
            write(bad, file, sheet)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    ("mark", "style", "by_number", "by_word"),
    [
        (
            dcv.mark_near_zero_columns,
            dcv.get_column_number_style,
            dcv.two_col_num_cond_format,
            dcv.two_col_word_cond_format,
        ),
        (
            lancer.mark_near_zero_columns,
            lancer.format_num_cell_style,
            lancer.format_num_cell_colour,
            lancer.format_char_cell_colour,
        ),
    ],
)
def test_the_helpers_build_a_workbook(tmp_path, mark, style, by_number, by_word):
    table = pd.DataFrame({"word": ["ok", "no"], "p": [-0.001, 5], "r": [0.01, np.nan], "n": [1, 2]})
    workbook = dcv.Workbook()
    workbook.add_worksheet("Own")
    style(mark(table), workbook, "Own")
    workbook.write_data_table("Own", table)
    by_number(workbook, 1, table, "p", "0.05", "b", pass_equality=False)
    by_number(workbook, 1.0, table, "r", 1e5)
    by_number(workbook, 1, table, "absent", 1)
    by_word(workbook, "Own", table, "word", "ok")
    workbook.save(tmp_path / "own.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "own.xlsx")["Own"]
    assert [cell.number_format for cell in sheet[2]] == ["General", "0.00E+00", "0.00", "General"]
    assert {cells: [rule[1] for rule in own] for cells, own in rules(sheet).items()} == {
        "A2:A3": ['NOT(ISERROR(SEARCH("ok",A2)))', 'ISERROR(SEARCH("ok",A2))'],
        "B2:B3": ["B2<0.05", "B2>=0.05"],
        "C2:C3": ["C2>=1e+05", "C2<1e+05"],
    }
    assert not table.attrs
    with pytest.raises(ValueError, match="threshold_value must be a finite number"):
        by_number(workbook, 1, table, "p", "A1")
    with pytest.raises(ValueError, match="no sheet 'own'"):
        style(table, workbook, "own")
