"""A staged call must give, among its copies, what the user's own call gives."""

import inspect

import pandas as pd
import pytest
from assayport.validation.calling import call_python
from assayport.validation.cases import Call
from assayport.validation.staging import stage_files
from assayport.validation.synthetic import spectra, toxicokinetics

import invitrotk_py
import msana_py

pytestmark = pytest.mark.filterwarnings("ignore::rcompat.AssayWarning")


def staged_outcome(package, function, folder, **given):
    bound = inspect.signature(getattr(package, function)).bind(**given)
    bound.apply_defaults()
    folder.mkdir()
    name = f"{package.__name__}.{function}"
    paths = stage_files(name, bound.arguments, folder)
    assert not any(str(folder.parent) in str(value) for value in paths.values())
    return call_python(Call.of(name, given | paths, input=folder))


def test_a_project_whose_files_lie_above_its_folder(tmp_path):
    files = spectra.run_files(spectra.intensities([spectra.Peak()]), {"Ala": (116.2, -5.1)})
    (tmp_path / "data").mkdir()
    spectra.write_files(
        {name: files.pop(name) for name in ("targets.csv", "run.d.ascii")}, tmp_path
    )
    spectra.write_files(files, tmp_path / "data")
    tasks = tmp_path / "data" / "tasks.csv"
    pd.read_csv(tasks).assign(path="../").to_csv(tasks, index=False)
    outcome = staged_outcome(
        msana_py,
        "analysis",
        tmp_path / "stage",
        taskTable="tasks.csv",
        tgTable=tmp_path / "targets.csv",
        dataRepo=tmp_path / "data",
        tabRepo=tmp_path / "results",
        save_figures=False,
    )
    assert outcome.value["Area"].tolist() == [1000]
    assert "20240115_run_fit_dim_1_results.csv" in outcome.files
    assert not (tmp_path / "results").exists()


def test_a_level_file_is_copied_and_its_neighbours_are_not(tmp_path):
    table = toxicokinetics.level2(toxicokinetics.ultracentrifugation(0.25))
    for name in ("Run[1]", "Other"):
        table.to_csv(tmp_path / f"{name}-fup-UC-Level2.tsv", sep="\t", index=False)
    arguments = {"FILENAME": "Run[1]", "INPUT_DIR": tmp_path, "output_res": True}
    outcome = staged_outcome(invitrotk_py, "calc_fup_uc_point", tmp_path / "stage", **arguments)
    assert outcome.value["Fup"].tolist() == [pytest.approx(0.25)]
    assert list(outcome.files) == ["Run[1]-fup-UC-Level3.tsv"]
    assert [path.name for path in (tmp_path / "stage").iterdir()] == ["Run[1]-fup-UC-Level2.tsv"]
