"""The rule by which a result agrees with one recorded from the original package.

A run of method `l` or `p` must take the recorded path: cost, iteration count, early costs, ph, Rh and Vh.
Other runs, and those that rounding dominates, must end at a cost no higher. README.md gives the format.
"""

import numpy as np
from scipy.linalg import subspace_angles

from legacy_tests.records import shared_folder

JUDGED_BY_OUTCOME = ("methods/", "gcd/", "general/factorization")
ROUNDING_DOMINATES = 1e-6


def decode(x):
    if isinstance(x, dict):
        if "cell" in x:
            return [decode(v) for v in x["cell"]]
        if "imag" in x:
            return np.array(x["real"]) + 1j * np.array(x["imag"])
        return {k: decode(v) for k, v in x.items()}
    return np.array(x, float) if isinstance(x, list) else x


def daisy_call(case):
    """The slra arguments of a DAISY identification problem."""
    data = np.loadtxt(shared_folder() / "data" / "daisy" / f"{case['data']}.dat")[: case["rows"]]
    w = data[:, np.array(case["inputs"] + case["outputs"]) - 1]
    q, lag, opt = w.shape[1], case["lag"], dict(case["opt"])
    s = {"m": np.full(q, lag + 1), "n": len(w) - lag}
    if "exct" in opt:
        s["w"] = np.ones(q)
        s["w"][np.array(opt.pop("exct")) - 1] = np.inf
    return [w.ravel("F"), s, q * (lag + 1) - len(case["outputs"]), opt]


def flat(x):
    return np.concatenate([flat(v) for v in x]) if isinstance(x, (list, tuple)) else np.ravel(x, "F")


def distance(got, want):
    got, want = flat(got), flat(want)
    return np.linalg.norm(got - want) / np.linalg.norm(want) if got.size == want.size else np.inf


def angle(a, b):
    return subspace_angles(np.atleast_2d(a).T, np.atleast_2d(b).T).max()


def run(compat, call, args):
    if call == "evaluate":
        *problem, R, E = args
        obj = compat.slra_mex_obj("new", *problem)
        operands = {"func": [R], "grad": [R], "getPh": [R], "mhess": [R, E], "getRini": []}
        out = {name: compat.slra_mex_obj(name, obj, *a) for name, a in operands.items()}
        compat.slra_mex_obj("delete", obj)
        return out
    outputs = getattr(compat, call)(*args)
    if call in ("Mslra_ext", "misfit"):
        return {"fmin": outputs[0], "ph": outputs[1]}
    return {**outputs[1], "ph": outputs[2 if call == "ident" else 0]}


def faults(compat, case):
    """Yield a sentence for each way in which the case disagrees with its record."""
    call, want = case.get("call", "slra"), decode(case["result"])
    args = [decode(a) for a in case["args"]] if "args" in case else daisy_call(case)
    got = run(compat, call, args)
    if call == "evaluate":
        for name in ("func", "grad", "getPh", "mhess"):
            if not distance(got[name], want[name]) <= 1e-8:
                yield f"{name} is off by {distance(got[name], want[name]):.1e}"
        if not angle(got["getRini"], want["getRini"]) <= 1e-7:
            yield "getRini spans another space"
        return

    spread = want.get("spread", 0.0)
    scaled = isinstance(args[-1], dict) and args[-1].get("method") == "ls"
    if "error" in want or scaled or spread > ROUNDING_DOMINATES or case["name"].startswith(JUDGED_BY_OUTCOME):
        margin = 1e-3 if case["name"] == "general/factorization" else max(1e-5, 10 * spread)
        if not got["fmin"] <= want.get("fmin", np.inf) * (1 + margin):
            yield f"fmin {got['fmin']:.9g} is worse than {want.get('fmin')}"
        weighted = call == "slra" and "w" in args[1]
        if (
            not weighted
            and not distance(np.sum(abs(flat(got["ph"]) - flat(args[0])) ** 2), got["fmin"]) <= 1e-2
        ):
            yield "fmin is not the squared distance from p to ph"
        return

    if not distance(got["fmin"], want["fmin"]) <= max(1e-8, 100 * spread):
        yield f"fmin {got['fmin']:.12g}, recorded {want['fmin']:.12g}"
    if "ph" in want and not distance(got["ph"], want["ph"]) <= 1e-5 + 1e3 * spread:
        yield f"ph is off by {distance(got['ph'], want['ph']):.1e}"
    if "iter" not in want:
        return
    low, high = want["iter_range"]
    slack = 1 + high - low
    if not low - slack <= got["iter"] <= high + slack:
        yield f"iter {got['iter']}, recorded {want['iter']}"
    costs = np.asarray(got["iterinfo"])[1]
    steps = min(10, len(costs), len(want["costs"]))
    if not distance(costs[:steps], want["costs"][:steps]) <= 1e-6 + 100 * spread:
        yield "the first iterations take another path"
    d = len(want["Rh"])
    normalized = np.allclose(want["Rh"][:, -d:], -np.eye(d))
    if not (distance if normalized else angle)(got["Rh"], want["Rh"]) <= 1e-3 + 1e3 * spread:
        yield "Rh differs"
    if "Vh" in want and not distance(got["Vh"], want["Vh"]) <= 1e-2:
        yield "Vh differs"
