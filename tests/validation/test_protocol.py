import importlib
import inspect

import pytest
from assayport.validation.calling import PACKAGES
from assayport.validation.cases import find_cases, load_case
from assayport.validation.protocol import PORTS, SCENARIOS, load_protocol

PROTOCOL = load_protocol()


def public_names():
    return {f"{name}.{each}" for name in PACKAGES for each in importlib.import_module(name).__all__}


def truths_of(port):
    module = importlib.import_module(f"assayport.validation.truths.{port}")
    found = inspect.getmembers(module, inspect.isfunction)
    return {n: f for n, f in found if f.__module__ == module.__name__ and not n.startswith("_")}


def test_each_public_name_has_one_requirement_or_a_reason_to_have_none():
    listed = [name for each in PROTOCOL.requirements for name in each.functions]
    assert sorted([*listed, *PROTOCOL.exempt]) == sorted(public_names())


@pytest.mark.parametrize("requirement", PROTOCOL.requirements, ids=lambda each: each.id)
def test_each_function_that_computes_has_a_scenario_that_returns(requirement):
    cases = [load_case(SCENARIOS / requirement.port / name) for name in requirement.recorded]
    assert {case.call.name for case in cases} <= set(requirement.functions)
    called = {case.call.name for case in cases if case.expected.error is None}
    sources = [inspect.getsource(truths_of(requirement.port)[name]) for name in requirement.truths]
    for function in set(requirement.functions) - called:
        assert not cases, f"{function} has no recorded scenario"
        assert any(f".{function.rpartition('.')[2]}(" in source for source in sources)
    assert requirement.risk in PROTOCOL.risks
    assert set(requirement.exceptions) | set(requirement.model_texts) <= set(requirement.recorded)


@pytest.mark.parametrize("port", PORTS)
def test_the_protocol_lists_exactly_the_scenarios_that_ship(port):
    mine = [each for each in PROTOCOL.requirements if each.port == port]
    folders = find_cases(SCENARIOS / port)
    assert sorted(n for each in mine for n in each.recorded) == [f.name for f in folders]
    assert sorted(n for each in mine for n in each.truths) == sorted(truths_of(port))
    assert any("corrected" in name for name in truths_of(port))
    for case in map(load_case, folders):
        assert case.data == "synthetic"
        assert case.about
        assert "R 4." in case.origin


def test_each_tolerance_is_used_and_has_a_reason():
    used = {"identical"}
    for each in PROTOCOL.requirements:
        used |= {each.tolerance, *each.exceptions.values(), *each.truths.values()}
    assert used == set(PROTOCOL.tolerances)
    assert all(len(each.reason) > 50 for each in PROTOCOL.tolerances.values())


def test_the_scenarios_stay_small():
    assert sum(path.stat().st_size for path in SCENARIOS.rglob("*") if path.is_file()) < 2_000_000
