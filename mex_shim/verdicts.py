"""Pair up the calls of two runs of a script, and judge each pair and the whole."""

import enum
import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from slra_cy.checks import Array

from .audit import Audit, audit
from .records import Call, Run, flat

SAME = 1e-3  # the relative change in a cost or an output that the default stopping rules can leave
_ZERO = 1e-14  # of the data's squared norm: a cost that is rounding
_ROUNDING = 1e-9  # a relative change in the inputs, or a defect of the rank, that explains nothing
_REACH = 1e3  # times a defect of the rank: how far the nearest feasible answer may plausibly be


class Verdict(enum.StrEnum):
    """From the best to the worst, for someone who moves to this package."""

    SAME = "same"
    LOWER = "ours lower"
    NONE = "not compared"
    DIFFERENT = "different"
    HIGHER = "ours higher"
    FAILS = "ours fails"


@dataclass(frozen=True)
class Pair:
    """The same call in both runs. `changes` has the relative change in each output that they share."""

    original: Call | None
    ours: Call | None
    verdict: Verdict
    reason: str = ""
    changes: dict[str, float] = field(default_factory=dict)

    @property
    def function(self) -> str:
        return next(call.function for call in (self.ours, self.original) if call)


def paired(original: Run, ours: Run) -> list[Pair]:
    """The nth call of a function from one place in the script goes with the other run's nth from there."""
    theirs, mine = _by_place(original), _by_place(ours)
    return [judged(theirs.get(place), mine.get(place)) for place in mine | theirs]


def _by_place(run: Run) -> dict[tuple[str, str, int], Call]:
    counts: Counter[tuple[str, str]] = Counter()
    found = {}
    for call in run.calls:
        counts[call.function, call.site] += 1
        found[call.function, call.site, counts[call.function, call.site]] = call
    return found


def overall(pairs: list[Pair], original: Run, ours: Run) -> Verdict:
    """The worst verdict. Once our answer has been the lower, the script may rightly take another course."""
    if ours.error and (not original.error or any(pair.ours is None for pair in pairs)):
        return Verdict.FAILS
    verdicts = [pair.verdict for pair in pairs]
    if Verdict.LOWER in verdicts:
        first = verdicts.index(Verdict.LOWER)
        verdicts[first:] = [verdict for verdict in verdicts[first:] if verdict is not Verdict.NONE]
    if Verdict.NONE in verdicts and len(set(verdicts)) > 1:
        verdicts.append(Verdict.DIFFERENT)
    if all(pair.ours and pair.ours.error and pair.verdict is Verdict.SAME for pair in pairs):
        return Verdict.NONE
    return max(verdicts, key=list(Verdict).index)


def judged(original: Call | None, ours: Call | None) -> Pair:
    """A failure, or an answer that lacks the rank, counts as an infinite cost."""
    if original is None or ours is None:
        return Pair(
            original, ours, Verdict.NONE, f"only {'the original' if original else 'slra-cy'} got there"
        )
    if original.error or ours.error:
        return Pair(
            original,
            ours,
            Verdict.LOWER if not ours.error else Verdict.SAME if original.error else Verdict.FAILS,
        )
    theirs, mine = _outputs(original), _outputs(ours)
    # A state that is near zero is measured against a typical sample.
    floors = {"xini": float(np.nanmedian(abs(flat(ours.inputs[0]))))} if "xini" in mine else {}
    changes = {name: change(theirs[name], mine[name], floors.get(name, 0)) for name in theirs if name in mine}
    has_cost = math.isfinite(ours.cost) or math.isfinite(original.cost)
    verdict, reason = _by_cost(original, ours) if has_cost else (Verdict.SAME, "")
    if verdict is Verdict.SAME and (moved := [name for name, size in changes.items() if not size <= SAME]):
        verdict, reason = Verdict.DIFFERENT, f"{' and '.join(moved)} changed, and no cost did"
    if verdict is not Verdict.SAME and not change(_data(original), _data(ours)) <= _ROUNDING:
        verdict, reason = Verdict.NONE, "the script gave the two packages different data"
    return Pair(original, ours, verdict, reason, changes)


def change(original: Array, ours: Array, floor: float = 0) -> float:
    """‖ours − original‖ / max(‖original‖, floor). A NaN or Inf that only one of them has gives Inf."""
    if original.shape != ours.shape:
        return math.inf
    finite = np.isfinite(original) & np.isfinite(ours)
    if not np.array_equal(original[~finite], ours[~finite], equal_nan=True):
        return math.inf
    unit = max(abs(original[finite]).max(initial=0), abs(ours[finite]).max(initial=0)) or 1.0
    theirs, mine = original[finite] / unit, ours[finite] / unit
    return float(np.linalg.norm(mine - theirs) / (max(float(np.linalg.norm(theirs)), floor / unit) or 1.0))


def _by_cost(original: Call, ours: Call) -> tuple[Verdict, str]:
    theirs, mine = audit(original), audit(ours)
    for owner, one, other, verdict in (
        ("the original's", theirs, mine, Verdict.LOWER),
        ("our", mine, theirs, Verdict.HIGHER),
    ):
        if _is_no_solution(one, other):
            return verdict, f"{owner} answer is no solution: it misses the constraints by {one.defect:.1e}"
    if _cost_the_same(theirs, mine):
        return Verdict.SAME, ""
    is_lower = not mine.cost > theirs.cost
    is_misreported = is_lower != (ours.cost < original.cost)
    reason = f"the true costs of the answers are {theirs.cost:.6g} and {mine.cost:.6g}" * is_misreported
    return Verdict.LOWER if is_lower else Verdict.HIGHER, reason


def _cost_the_same(one: Audit, other: Audit) -> bool:
    return abs(one.cost - other.cost) <= SAME * min(one.cost, other.cost) + _ZERO * other.scale


def _is_no_solution(one: Audit, other: Audit) -> bool:
    """Whether its defect is gross, or large enough to account for a lower cost."""
    if not one.defect > max(_ROUNDING, _REACH * other.defect):
        return False
    if one.defect > SAME:
        return True
    gap = (math.sqrt(max(other.cost, 0)) - math.sqrt(max(one.cost, 0))) / math.sqrt(one.scale or 1)
    return not _cost_the_same(one, other) and 0 < gap < _REACH * one.defect


def _data(call: Call) -> Array:
    """The inputs but for the options, whose starts may differ in sign or scale; and a handle."""
    inputs = call.inputs[2:] if call.function == "slra_mex_obj" else call.inputs
    return flat([value for value in inputs if not isinstance(value, dict) or {"m", "tts", "A"} & set(value)])


def _outputs(call: Call) -> dict[str, Array]:
    """What the script received, in a form that does not depend on the choice of states or of a basis."""
    found: dict[str, Any] = {"ph": call.ph}
    model, states = call.outputs.get("sysh"), call.outputs.get("xini")
    if states is not None:
        found["xini"] = flat(states)
    if model is None:
        return found
    if not np.isfinite(flat(model)).all():
        return found | {"sysh": flat(model)}
    if not isinstance(model, dict):
        return found | {"sysh": flat(np.linalg.pinv(model) @ model)}
    # The frequency response decides the model. Unlike the impulse response, it does not grow if unstable.
    A, B, C, D = (model[key] for key in "ABCD")
    pencils = np.exp(1j * np.arange(1, 2 * len(A) + 2))[:, None, None] * np.eye(len(A)) - A
    seen = C @ np.linalg.pinv(pencils) if len(A) else np.zeros((1, len(D), 0))
    found["sysh"] = flat(D + seen @ B if B.size else [D, np.linalg.det(pencils)])
    if states is not None and states.ndim == 2 and len(states) == len(A):
        found["xini"] = flat(seen @ states)
    return found
