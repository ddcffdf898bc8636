from dataclasses import replace

import pytest
from assayport.validation import installation, validate
from assayport.validation.calling import call_python
from assayport.validation.cases import Call, Case, Outcome, find_cases, load_case
from assayport.validation.comparing import compare
from assayport.validation.protocol import PORTS, SCENARIOS
from assayport.validation.rulings import RULES, ruling_for
from assayport.validation.values import encode

import msana_py

DELIBERATE = {
    folder.name: case for folder in find_cases(SCENARIOS) if (case := load_case(folder)).ruling
}


def ruling_of(case):
    python = call_python(case.call)
    return ruling_for(case, python, compare(python, case.expected, case.tolerance, case.key))


def test_each_rule_names_a_repaired_defect_and_has_a_scenario():
    repaired = {d.id for port in PORTS for d in installation.defects_of(port) if d.ruling != "keep"}
    assert {rule[0] for rule in RULES} == {case.ruling for case in DELIBERATE.values()} <= repaired


@pytest.mark.slow
def test_no_rule_excuses_a_stop_or_another_number_where_its_cause_is_absent():
    for folder in find_cases(SCENARIOS):
        case = load_case(folder)
        if not case.ruling and not case.slow and folder.name not in WITH_A_CAUSE:
            for other in (Outcome(error="Something else."), Outcome(encode(-1.5), True)):
                assert ruling_of(replace(case, expected=other)) is None, folder.name


# R returns on these, although the port's table has a failed row.
WITH_A_CAUSE = ("l3-clint-failed-fit",)


def test_the_rule_for_one_point_does_not_cover_two():
    missing = Outcome(encode(float("nan")), True)
    cases = [Case(Call.of("msana_py.trapz", {"x": x, "y": x}), missing) for x in ([0], [0, 0])]
    assert [ruling_of(case) for case in cases] == ["msana-20", None]


def test_a_deliberate_difference_that_has_gone_fails_its_scenario(monkeypatch):
    assert "1 show a deliberate difference" in validate(only="differs-one-point").summary
    monkeypatch.setattr(msana_py, "trapz", lambda x, y: float("nan"))
    assert validate(only="differs-one-point").verdict == "failed"
