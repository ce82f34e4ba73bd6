"""The recorded cases, replayed through Octave and through R: the same rule, and the original's shapes."""

import numpy as np
import pytest

from legacy_tests import agreement, hosts
from legacy_tests.records import cases
from slra_cy.compat.bridge.table import OUTPUTS

pytestmark = pytest.mark.usefixtures("gateway")


class Host:
    """Stands for `slra_cy.compat`, and makes each call in a host."""

    def __getattr__(self, name):
        return lambda *arguments: self.call(name, arguments)

    def same_shape(self, value, recorded):
        if isinstance(recorded, list):
            return all(self.same_shape(*pair) for pair in zip(value, recorded, strict=True))
        shape = np.shape(recorded)
        as_vector = self.has_vectors and shape[1:] == (1,) and np.shape(value) == shape[:1]
        return np.shape(value) == shape or as_vector or np.size(value) == np.size(recorded) == 1


class Octave(Host):
    has_vectors = False

    def call(self, name, arguments):
        count = int(arguments[0] != "delete") if name == "slra_mex_obj" else len(OUTPUTS[name])
        outputs = hosts.octave_session().feval(name, *map(self.to_host, arguments), nout=count)
        return [self.from_host(value) for value in outputs] if count > 1 else outputs

    def to_host(self, value):
        if isinstance(value, dict):
            return {name: self.to_host(item) for name, item in value.items()}
        if not isinstance(value, list):
            return value
        cell = np.empty((1, len(value)), object)
        for i, item in enumerate(value):
            cell[0, i] = self.to_host(item)
        return cell

    def from_host(self, value):
        return list(value.flat) if isinstance(value, np.ndarray) and value.dtype == object else value


class R(Host):
    has_vectors = True

    def call(self, name, arguments):
        r, inputs = hosts.r_session(), [self.to_host(value) for value in arguments]
        if name != "slra":
            outputs = self.from_host(r(f"Rslra::{name}")(*inputs))
            return list(outputs.values()) if isinstance(outputs, dict) else outputs
        # R's slra leaves out the path, which the rule needs. What it does return takes precedence.
        path = self.from_host(r("Rslra::slra_engine")(name, *inputs))["info"]
        fit = self.from_host(r("Rslra::slra")(*inputs, **{"compute.ph": True}))
        return fit["ph"], path | fit["info"]

    def to_host(self, value):
        from rpy2 import robjects

        r = hosts.r_session()
        if isinstance(value, dict):
            return r["list"](**{name: self.to_host(item) for name, item in value.items()})
        if isinstance(value, list):
            return r["list"](*map(self.to_host, value))
        if not isinstance(value, np.ndarray):
            return value
        vector = robjects.ComplexVector if np.iscomplexobj(value) else robjects.FloatVector
        numbers = r("function(x) replace(x, is.nan(x), NA)")(vector(value.ravel("F").tolist()))
        return r["array"](numbers, robjects.IntVector(value.shape))

    def from_host(self, value):
        r = hosts.r_session()
        if r["is.null"](value)[0]:
            return None
        if r["is.list"](value)[0]:
            items, names = [self.from_host(item) for item in value], self.from_host(r["names"](value))
            return items if names is None else dict(zip(np.atleast_1d(names), items, strict=True))
        array, shape = np.array(list(value)), r["dim"](value)
        if not r["is.null"](shape)[0]:
            return array.reshape(list(shape), order="F")
        return array.item() if array.size == 1 else array


@pytest.mark.parametrize("case", cases())
@pytest.mark.parametrize("host", [Octave(), R()], ids=["octave", "r"])
def test_agrees_with_the_original(host, case, monkeypatch):
    run, outputs = agreement.run, {}
    monkeypatch.setattr(agreement, "run", lambda *arguments: outputs.update(run(*arguments)) or outputs)
    assert list(agreement.faults(host, case)) == []

    recorded = agreement.decode(case["result"])
    for name in recorded.keys() & {"ph", "Rh", "Vh", "hh", "grad", "getPh", "mhess", "getRini"}:
        assert host.same_shape(outputs[name], recorded[name]), name
