"""One noisy series, posed in ways that hide it from the plain starts. The truth's cost bounds the answer."""

import numpy as np
import pytest

from slra_cy import Affine, Hankel, MosaicHankel, solve

N = 300
CLEAN = np.sin(0.3 * np.arange(N)) + np.sin(0.8 * np.arange(N))
TABLE = np.add.outer(np.arange(5), np.arange(N - 4))
FORMS = {
    "differences": (5, MosaicHankel(6, phi=np.diff(np.eye(6), axis=0)), None),
    "hankel table": (0, Affine(TABLE), None),
    "toeplitz table": (0, Affine(TABLE[::-1]), None),
    "weights that ignore an offset": (5, Hankel(5), np.eye(N) - 1 / N),
}


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_another_form(name, seed):
    offset, structure, weights = FORMS[name]
    noise = 0.3 * np.random.default_rng(seed).standard_normal(N)
    assert solve(CLEAN + offset + noise, structure, 4, weights=weights).cost < noise @ noise


@pytest.mark.parametrize("seed", range(6))
def test_wild_samples_of_slight_weight(seed):
    rng = np.random.default_rng(seed)
    noise, sigma = 0.1 * rng.standard_normal(N), np.where(rng.random(N) < 0.1, 1000, 1.0)
    assert solve(CLEAN + sigma * noise, Hankel(5), 4, weights=sigma**-2).cost < noise @ noise
