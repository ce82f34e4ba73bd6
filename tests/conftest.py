import numpy as np
import pytest

from slra_cy.kernels import dispatch


def pytest_ignore_collect(collection_path, config):
    """A run without the slow tests does not import a module of them, which may need any of the extras."""
    if config.option.markexpr == "not slow" and collection_path.suffix == ".py":
        lines = collection_path.read_text("utf-8").splitlines()
        return any(line.startswith("pytestmark") and "mark.slow" in line for line in lines) or None
    return None


@pytest.fixture(params=dispatch.available())
def instruction_set(request):
    """Each build of the vector loops that this processor runs."""
    before = dispatch.instruction_set()
    dispatch.use(request.param)
    yield
    dispatch.use(before)


@pytest.fixture(params=[0, 1e-14], ids=["as given", "nudged"])
def nudge(request):
    """A function that moves data in its last digits, so that no test rests on how they happen to round."""
    rng = np.random.default_rng(14)
    return lambda p: p * (1 + request.param * rng.standard_normal(np.shape(p)))
