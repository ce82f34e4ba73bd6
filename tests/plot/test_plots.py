import subprocess
import sys
from types import SimpleNamespace

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import linalg

from slra_cy import Hankel, InputError, Toeplitz, fit_exponentials, fit_system, plot, solve

pytestmark = pytest.mark.slow

matplotlib.use("agg")
T = np.arange(60)
EXACT = 0.98**T * np.cos(0.5 * T) + 1
POLES = np.sort_complex([0.98 * np.exp(0.5j), 0.98 * np.exp(-0.5j), 1])
GAPPED = np.where(np.isin(T, [0, 20, 21, 22]), np.nan, EXACT)


@pytest.fixture(autouse=True)
def draw_and_close():
    yield
    for number in plt.get_fignums():
        plt.figure(number).canvas.draw()
    plt.close("all")


def test_fit_shows_data_approximation_and_gaps():
    (ax,) = plot.fit(GAPPED, SimpleNamespace(p=EXACT), times=T).axes
    np.testing.assert_array_equal([line.get_ydata() for line in ax.lines], [GAPPED, EXACT])
    spans = [(path.vertices[:, 0].min(), path.vertices[:, 0].max()) for path in ax.collections[0].get_paths()]
    assert spans == [(0, 0.5), (19.5, 22.5)]
    assert ax.get_ylim()[0] < EXACT.min() and EXACT.max() < ax.get_ylim()[1] < 2.2


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2024", periods=60, name="day"),
        pd.date_range("2024", periods=60, name="day", tz="Europe/Paris"),
        pd.period_range("2024", periods=60, freq="D", name="day"),
    ],
)
def test_fit_takes_dates_and_names_from_pandas(index):
    frame = pd.DataFrame({"p": GAPPED, "cost in $ and $^": EXACT}, index)
    top, bottom = plot.fit(frame, frame.fillna(0)).axes
    assert (top.get_ylabel(), bottom.get_ylabel(), bottom.get_xlabel()) == (*frame.columns, "day")
    assert top.lines[0].get_xdata()[0] == np.datetime64("2024-01-01")


def test_fit_shows_both_parts_of_complex_data():
    (ax,) = plot.fit(GAPPED * (1 + 2j), EXACT * (1 + 2j)).axes
    np.testing.assert_array_equal(ax.lines[2].get_ydata(), 2 * GAPPED)


@pytest.mark.parametrize("structure", [None, Hankel(8), Toeplitz(8)])
def test_singular_values_show_the_rank_despite_gaps(structure):
    sigma = plot.singular_values(GAPPED, structure, rank=3).axes[0].lines[0].get_ydata()
    assert len(sigma) >= 8 and np.sum(sigma > 1e-10) == 3


def test_convergence_draws_on_the_given_axes():
    figure, ax = plt.subplots()
    assert plot.convergence(SimpleNamespace(history=[100, 1, 0]), ax=ax) is figure
    assert ax.lines[0].get_ydata().tolist() == [100, 1, 0]


@pytest.mark.parametrize("structure", [Hankel(4), Toeplitz(4), Toeplitz(7)], ids=repr)
def test_poles_of_a_result(structure):
    x, y = plot.poles(solve(EXACT, structure, 3)).axes[0].lines[1].get_data()
    np.testing.assert_allclose(np.sort_complex(np.round(x + 1j * y, 8)), POLES, atol=1e-7)


def test_the_evidence_for_a_rank():
    fit = fit_exponentials(EXACT + 0.01 * np.random.default_rng(0).standard_normal(EXACT.size))
    ranks, scores = plot.evidence(fit).axes[0].lines[0].get_data()
    assert ranks[scores.argmin()] == 3 and len(plot.poles(fit).axes[0].lines[1].get_xdata()) == 3
    with pytest.raises(InputError, match="^result: has no evidence"):
        plot.evidence(fit_exponentials(EXACT, 3))


@pytest.mark.parametrize("rows", [4, 7])
def test_poles_of_a_kernel(rows):
    kernel = linalg.null_space(Hankel(rows).matrix(EXACT).T, 1e-10).T
    x, y = plot.poles(SimpleNamespace(kernel=kernel)).axes[0].lines[1].get_data()
    np.testing.assert_allclose(np.sort_complex(np.round(x + 1j * y, 10)), POLES, atol=1e-9)


@pytest.mark.parametrize(
    ("call", "argument"),
    [
        (lambda: plot.fit(EXACT, EXACT[1:]), "result"),
        (lambda: plot.fit(EXACT, EXACT, times=[1, 2]), "times"),
        (lambda: plot.fit(EXACT, EXACT, names=["a", "b"]), "names"),
        (lambda: plot.fit(np.ones((3, 99)), np.ones((3, 99))), "data"),
        (lambda: plot.singular_values(GAPPED, Hankel(50)), "data"),
        (lambda: plot.singular_values(EXACT, 5), "structure"),
        (lambda: plot.poles("model"), "result"),
        (lambda: plot.step("model"), "model"),
        (lambda: plot.spectrum(EXACT), "result"),
        (lambda: plot.report(solve(EXACT, Hankel(4), 3)), "result"),
        (lambda: plot.report(fit_system(T % 5, T % 5), forecast=3), "forecast"),
        (lambda: plot.bode(fit_system(T % 5, T % 5), ax=plt.gca()), "ax"),
    ],
)
def test_bad_input(call, argument):
    with pytest.raises(InputError, match=f"^{argument}:"):
        call()


def test_a_model_is_drawn_with_its_outputs_and_its_responses():
    u = pd.DataFrame(np.random.default_rng(0).standard_normal((60, 2)), columns=["valve", "pump"])
    y = pd.Series(np.convolve(u.valve - u.pump / 2, 0.7**T)[:60] + 0.1 * np.cos(T**2), name="level")
    model = fit_system(u, y)
    (ax,) = plot.fit(y, model).axes
    np.testing.assert_array_equal(ax.lines[1].get_ydata(), model.trajectory.level)
    left, right = plot.step(model, 20).axes
    assert (left.get_ylabel(), right.get_title()) == ("level", "from pump")
    np.testing.assert_array_equal(right.lines[0].get_ydata(), model.step_response(20).mean[:, 0, 1])
    assert right.collections[0].get_paths()[0].vertices[:, 1].min() == model.step_response(20).lower.min()
    _, magnitude, _, phase = plot.bode(model).axes
    found = model.frequency_response().response[:, 0, 1]
    drawn = magnitude.lines[0].get_ydata() * np.exp(1j * np.radians(phase.lines[0].get_ydata()))
    np.testing.assert_allclose(drawn, found)


def test_a_missing_matplotlib_names_the_extra():
    code = "import sys; sys.modules['matplotlib'] = None; import slra_cy; slra_cy.plot.poles([0.5])"
    assert (
        "pip install matplotlib"
        in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    )


def test_importing_the_package_loads_no_other_library():
    others = {"click", "joblib", "matplotlib", "openpyxl", "pandas", "threadpoolctl", "tqdm"}
    code = f"import sys, slra_cy; print(sorted({others} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
