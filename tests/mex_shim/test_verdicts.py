"""The verdict on recorded calls, which rests on the answers and not on what they report."""

import numpy as np
import pytest

from slra_cy import compat
from slra_cy.compat.bridge import table
from slra_cy.mex_shim.records import Call, Run
from slra_cy.mex_shim.verdicts import Verdict, judged, overall, paired

P = np.sin(0.4 * np.arange(30)) + 0.1 * np.random.default_rng(0).standard_normal(30)
S = {"m": 3}


def call(ph, cost, p=P, site="1:1"):
    return Call("slra", site, [p, S, 2], {"ph": ph, "info": {"fmin": cost}}, 0.0, "")


def solved(p=P, site="1:1", **opt):
    ph, info = compat.slra(p, S, 2, opt)
    return call(ph, info.fmin, p, site)


BEST, WORSE = solved(), solved(Rini=[1, 0, 1], maxiter=0)
FAILED = Call("slra", "1:1", [P, S, 2], {}, np.nan, "no")


@pytest.mark.parametrize(
    ("original", "ours", "verdict"),
    [
        (BEST, BEST, Verdict.SAME),
        (WORSE, BEST, Verdict.LOWER),
        (BEST, WORSE, Verdict.HIGHER),
        (call(P, 0.0), BEST, Verdict.LOWER),
        (BEST, call(P, 0.0), Verdict.HIGHER),
        (BEST, call(WORSE.ph, BEST.cost), Verdict.HIGHER),
        (BEST, call(P * np.nan, np.nan), Verdict.HIGHER),
        (BEST, call(WORSE.ph, np.nan), Verdict.HIGHER),
        (FAILED, BEST, Verdict.LOWER),
        (BEST, FAILED, Verdict.FAILS),
        (BEST, solved(2 * P), Verdict.NONE),
        (BEST, None, Verdict.NONE),
    ],
)
def test_a_pair_of_calls(original, ours, verdict):
    assert judged(original, ours).verdict is verdict


def test_a_model_is_compared_whatever_its_states():
    w = np.c_[P, np.roll(P, 3) ** 3]
    model, info, wh, xini = table.call("ident", [w, 1, 2]).values()

    def identified(model, xini):
        return Call("ident", "", [w, 1, 2], {"sysh": model, "info": info, "wh": wh, "xini": xini}, 0.0, "")

    turned = model | {"B": 2 * model["B"], "C": model["C"] / 2}
    pairs = [
        judged(identified(model, xini), identified(*other))
        for other in [(turned, 2 * xini), (turned, xini), (model | {"D": model["D"] + 1}, xini)]
    ]
    assert [pair.verdict for pair in pairs] == [Verdict.SAME, Verdict.DIFFERENT, Verdict.DIFFERENT]
    assert pairs[1].reason.startswith("xini changed") and pairs[2].reason.startswith("sysh changed")


ELSEWHERE = solved(site="2:1")


@pytest.mark.parametrize(
    ("original", "ours", "verdict"),
    [
        (Run([], ""), Run([], ""), Verdict.NONE),
        (Run([FAILED], "no"), Run([FAILED], "no"), Verdict.NONE),
        (Run([BEST], "later"), Run([BEST], "later"), Verdict.SAME),
        (Run([BEST], ""), Run([BEST], "later"), Verdict.FAILS),
        (Run([BEST, ELSEWHERE], "later"), Run([BEST], "sooner"), Verdict.FAILS),
        (Run([BEST, ELSEWHERE], ""), Run([ELSEWHERE], ""), Verdict.DIFFERENT),
        (Run([WORSE, BEST], ""), Run([BEST, WORSE], ""), Verdict.HIGHER),
        (Run([FAILED], "no"), Run([BEST, ELSEWHERE], ""), Verdict.LOWER),
    ],
)
def test_a_whole_script(original, ours, verdict):
    assert overall(paired(original, ours), original, ours) is verdict
