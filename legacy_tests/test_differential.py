"""Seeded random calls of every legacy function, on the original and on ours."""

import re

import pytest

from legacy_tests import hosts
from legacy_tests.differential import trial
from legacy_tests.differential.calls import Draw
from slra_cy.compat.bridge.table import OUTPUTS

NOT_LEGACY = {"solve_global", "nearest_psd_toeplitz", "decompose_symmetric"}
COUNT = 200


def test_the_calls_reach_every_legacy_function():
    code = "".join(Draw(0, number).case().code for number in range(1000))
    assert (
        set(re.findall(r"\] = (\w+)\(", code)) == {name for name in OUTPUTS if "." not in name} - NOT_LEGACY
    )


@pytest.mark.slow
def test_no_call_fails_or_ends_higher_where_the_original_is_sound():
    original = hosts.built_original()
    hosts.octave_folder()
    with hosts.private_cache():
        outcomes = list(trial.outcomes(range(COUNT), 0, original))
    assert not [trial.describe(outcome) for outcome in outcomes if trial.is_fault(outcome)]
    assert sum(outcome.kind == "same" for outcome in outcomes) > COUNT / 2
