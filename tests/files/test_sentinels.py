import numpy as np
import pytest

from slra_cy.files.sentinels import sentinels
from tests.files.reading import notes, series

WAVE = np.sin(np.arange(100.0))


def marked(values, mark):
    return np.where(np.isin(np.arange(len(values)), [5, 50, 51]), mark, values)


@pytest.mark.parametrize(
    "mark", [-999, -9999, -99.99, 999.9, 99, 9.9e37, -9.9e37, 9.96921e36, -32768, -999.25]
)
def test_a_mark_far_from_the_data(mark):
    assert sentinels(marked(WAVE, mark)) == ([mark], [])
    assert sentinels(marked(WAVE, mark).astype(np.float32).astype(float))[0] == [pytest.approx(mark)]


@pytest.mark.parametrize(
    "values",
    [
        np.arange(100.0),
        np.round(999 * WAVE),
        np.sign(WAVE),
        marked(np.zeros(100), 99),
        marked(1500 * WAVE, -999),
        1e20 * WAVE,
        np.full(9, np.nan),
    ],
    ids=["a ramp to 99", "a peak of 999", "a square wave", "a step to 99", "within", "huge", "empty"],
)
def test_a_measurement_is_no_mark(values):
    assert not sentinels(values)[0]


def test_the_user_settles_it():
    sure, doubtful = ("\n".join(map(str, marked(size * WAVE, -999))) for size in (1, 600))
    assert np.isnan(series(sure).values).sum() == 3 and "--sentinels keep" in notes(series(sure))
    assert series(doubtful).values.min() == -999 and "may mark a missing sample" in notes(series(doubtful))
    kept, blanked = series(sure, sentinels="keep"), series(doubtful, sentinels="missing")
    assert kept.values.min() == -999 and np.isnan(blanked.values).sum() == 3
    assert not notes(kept) + notes(blanked)
