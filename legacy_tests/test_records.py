import pytest

from legacy_tests.agreement import faults
from legacy_tests.records import cases, load
from slra_cy import compat


@pytest.mark.parametrize("case", cases())
def test_agrees_with_the_original(case):
    assert list(faults(compat, case)) == []


def test_the_rule_notices_a_wrong_cost():
    case = next(case for case in load("synthetic") if case["name"] == "default/hankel")
    case["result"]["fmin"] *= 1 + 1e-6
    assert any("fmin" in fault for fault in faults(compat, case))
