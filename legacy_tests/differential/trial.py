"""Random calls on both packages: `python -m legacy_tests.differential.trial COUNT [SEED]`."""

import math
import os
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from legacy_tests.differential.calls import Case, Draw
from slra_cy.mex_shim import comparison
from slra_cy.mex_shim.audit import audit
from slra_cy.mex_shim.layout import HELPERS
from slra_cy.mex_shim.records import flat
from slra_cy.mex_shim.verdicts import Pair, Verdict, change, paired

HIGHER = 1.01
OWN_PATHS = ("pu", "q", "n")  # These are not the original's, so they may end elsewhere.
BATCH = 100
PATIENCE = 20  # seconds: a call takes milliseconds, but on some the original never returns
_SOUND = 1e-6  # the greatest defect of an answer that is sound, and the greatest change in a helper's output
# What of a helper's outputs does not depend on the signs of singular vectors.
_INVARIANTS = {
    "lra": lambda outputs: outputs["dh"],
    "h2ss": lambda outputs: outputs["hh"],
    **dict.fromkeys(["g_ini", "gini_full_3", "R2th"], lambda outputs: np.outer(flat(outputs), flat(outputs))),
}


class Outcome(NamedTuple):
    number: int
    case: Case
    kind: str
    pair: Pair | None


def kind_of(pair):
    """One of: unsound (the original's answer), fails, higher, differs, lower and same."""
    original, ours = (pair.original, pair.ours) if pair else (None, None)
    if original is None or original.error:
        return "unsound"
    if not math.isnan(original.cost) or {"ph", "wh"} & set(original.outputs):
        theirs = audit(original)
        if not (theirs.defect <= _SOUND and math.isfinite(theirs.cost)):
            return "unsound"
    if ours is None or ours.error:
        return "fails"
    if ours.function in HELPERS - {"misfit_ext"}:
        part = _INVARIANTS.get(ours.function, lambda outputs: outputs)
        moved = change(flat(part(original.outputs)), flat(part(ours.outputs)))
        return "same" if moved <= _SOUND else "differs"
    if pair.verdict is Verdict.HIGHER:
        return "higher" if not theirs.cost <= audit(ours).cost <= HIGHER * theirs.cost else "same"
    return {Verdict.SAME: "same", Verdict.LOWER: "lower"}.get(pair.verdict, "differs")


def outcomes(numbers, seed, original):
    """The outcome of each numbered case. A case on which the original ends or hangs Octave is unsound."""
    cases = {number: Draw(seed, number).case() for number in numbers}
    left = list(cases)
    while left:
        batch = left[:BATCH]
        with tempfile.TemporaryDirectory() as folder:
            shutil.copy(Path(__file__).with_name("odd.m"), folder)
            script = Path(folder) / "cases.m"
            script.write_text("".join(f"try, {cases[number].code} end\n" for number in batch))
            theirs, ours = comparison.compare(script, original, everything=True, patience=PATIENCE)
        assert not ours.error, ours.error
        pairs = {int((pair.ours or pair.original).site.split(":")[0]): pair for pair in paired(theirs, ours)}
        if theirs.error:
            batch = batch[: 1 + max((line for line, pair in pairs.items() if pair.original), default=0)]
        for line, number in enumerate(batch, 1):
            yield Outcome(number, cases[number], kind_of(pairs.get(line)), pairs.get(line))
        left = left[len(batch) :]


def is_fault(outcome):
    """Two runs may stop at different places on a flat valley's floor, but one `ph` must give one model."""
    if outcome.kind == "differs":
        return outcome.case.group == "other" or outcome.pair.changes["ph"] <= _SOUND
    return outcome.kind == "fails" or (outcome.kind == "higher" and outcome.case.group not in OWN_PATHS)


def describe(outcome):
    calls = outcome.pair.original, outcome.pair.ours
    ends = [call and (call.error or f"{call.cost:.6g} in {call.iterations:.0f}") for call in calls]
    return f"case {outcome.number}, {outcome.pair.function} ({outcome.case.group}): {outcome.kind}, {ends}"


def main(count, seed=0):
    counts, faults = Counter(), 0
    for outcome in outcomes(range(count), seed, Path(os.environ["SLRA_ORIGINAL"])):
        counts[outcome.case.group, outcome.kind] += 1
        if is_fault(outcome):
            faults += 1
            print(describe(outcome), flush=True)
    kinds = ["same", "lower", "higher", "differs", "fails", "unsound"]
    print("group", *kinds, sep="\t")
    for group in ["l", "p", "gcd", "other", *OWN_PATHS]:
        print(group, *(counts[group, kind] for kind in kinds), sep="\t")
    return faults


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])) > 0)
