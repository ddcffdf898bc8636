import importlib
import json

import numpy as np
import pytest
from assayport.validation import search, validate
from assayport.validation.calling import call_python
from assayport.validation.cases import load_case
from assayport.validation.generators import protti_py as generators
from assayport.validation.generators.awkward import Trial
from assayport.validation.protocol import PORTS
from assayport.validation.searching import call_of
from hypothesis import given, settings
from hypothesis import strategies as st

import protti_py

LISTS = st.lists(st.integers(0, 50), min_size=2, max_size=8, unique=True)


def scalings(method, measured=()):
    def trial(x):
        return Trial("protti_py.scale_protti", {"x": np.array(x) + 0.1, "method": method}, measured)

    return LISTS.map(trial)


@pytest.mark.slow
@pytest.mark.parametrize("port", PORTS)
@settings(max_examples=15)
@given(data=st.data())
def test_each_generated_call_gives_a_result_or_a_clear_refusal(port, data):
    for strategy in importlib.import_module(f"assayport.validation.generators.{port}").CALLS:
        with call_of(data.draw(strategy)) as call:
            outcome = call_python(call)
        assert outcome.has_value or outcome.error


@pytest.mark.r
@pytest.mark.usefixtures("tiny")
class TestAgainstATinyPackage:
    def test_a_planted_fault_is_found_shrunk_and_saved(self, cli, tmp_path, monkeypatch):
        honest = protti_py.scale_protti
        monkeypatch.setattr(generators, "CALLS", {scalings("01", ("x",)): 1})
        monkeypatch.setattr(
            protti_py, "scale_protti", lambda x, method: honest(x, method) + (len(x) > 3)
        )
        words = ["search", "--port", "protti_py", "--inputs", 40, "--shrink", 200, "-o"]
        status, table, _ = cli(*words, tmp_path / "found")
        found = json.loads((tmp_path / "found" / "search.json").read_text())
        (kind,) = found["kinds"]
        assert status == 1
        assert found["format_version"] == 1
        assert sum(found["counts"]["protti_py"].values()) == 40
        assert 0 < kind["count"] == found["counts"]["protti_py"]["mismatch"] < 40
        case = tmp_path / "found" / "mismatch" / "protti_py" / "scale_protti"
        assert len(load_case(case).call.arguments()["x"]) == 4
        assert cli(*words, tmp_path / "again")[1] == table
        assert validate(cases=tmp_path / "found", only="found/").verdict == "failed"
        monkeypatch.setattr(protti_py, "scale_protti", honest)
        assert validate(cases=tmp_path / "found", only="found/").verdict == "passed"

    def test_refusals_and_rs_own_noise_are_not_counted_as_agreement(self, tmp_path, monkeypatch):
        def scale(x, method):
            if method == "other":
                raise ValueError("No such method.")
            return np.zeros(len(x))

        monkeypatch.setattr(protti_py, "scale_protti", scale)
        calls = {scalings("noisy", ("x",)): 1, scalings("other"): 1, scalings("center", ("x",)): 1}
        monkeypatch.setattr(generators, "CALLS", calls)
        found = search(tmp_path, ports=["protti_py"], inputs=9, shrink=0)
        assert found.counts["protti_py"] == {"unstable in R": 3, "both refuse": 3, "mismatch": 3}

    def test_without_the_original_it_does_not_start(self, tmp_path):
        with pytest.raises(ValueError, match="not installed"):
            search(tmp_path, ports=["msana_py"])
