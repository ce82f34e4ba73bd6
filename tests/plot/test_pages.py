"""Whole pages, and the spectrum."""

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from slra_cy import fit_exponentials, fit_system, identify, plot

pytestmark = pytest.mark.slow

matplotlib.use("agg")
T = np.arange(240)
NOISE = np.random.default_rng(0).normal(0, 0.05, (240, 8))
MONTHLY = pd.Series(
    0.1 * T + 2 * np.cos(2 * np.pi * T / 12) + NOISE[:, 0],
    pd.period_range("2000", periods=240, freq="M"),
    name="level",
)
LONG = "the temperature of the cooling water at the outlet of the second exchanger, in $ per $^ °C"


@pytest.fixture(autouse=True)
def close():
    yield
    plt.close("all")


def drawn(figure, label):
    return next(line for ax in figure.axes for line in ax.lines if line.get_label().startswith(label))


def test_the_spectrum_peaks_at_the_mode_with_its_amplitude():
    figure = plot.spectrum(fit_exponentials(MONTHLY, known_poles=[1, 1]))
    frequencies, amplitudes = drawn(figure, "data less trend").get_data()
    assert (frequencies[amplitudes.argmax()], amplitudes.max()) == pytest.approx((1, 2), 0.01)
    assert drawn(figure, "modes").get_xdata() == pytest.approx([1], 1e-3)
    assert drawn(figure, "residual").get_ydata().max() < 0.03 and "1/year" in figure.axes[0].get_xlabel()


def test_a_complex_spectrum_has_both_signs():
    fit = fit_exponentials(3 * np.exp(-0.25j * np.pi * T) + NOISE[:, 0], dt=0.5)
    frequencies, amplitudes = drawn(plot.spectrum(fit), "data").get_data()
    assert (frequencies[amplitudes.argmax()], amplitudes.max()) == pytest.approx((-0.25, 3), 0.01)


def test_a_forecast_goes_on_in_the_dates():
    fit = fit_exponentials(MONTHLY, known_poles=[1, 1])
    times, mean = drawn(plot.report(fit, 12), "forecast").get_data()
    assert times[-1] == np.datetime64("2020-12-01") and (mean == fit.forecast(12).mean).all()


def plant(fit):
    u = pd.DataFrame(NOISE[:, :2], columns=[LONG, "pump"])
    y = (
        pd.DataFrame({LONG + "!": np.convolve(u[LONG] + u.pump, 0.7**T)[:240], "flow": u.pump})
        + NOISE[:, 2:4] / 9
    )
    return fit(u, y)


PAGES = {
    "dates": lambda: plot.report(fit_exponentials(MONTHLY.rename(LONG)), 24),
    "channels with spikes": lambda: plot.report(
        fit_exponentials(np.cos(T)[:, None] + NOISE + 9 * (T == 50)[:, None], 2, robust=True), 5
    ),
    "complex": lambda: plot.report(fit_exponentials(np.exp((0.3j - 0.01) * T) * 1e-9, 1), 5),
    "zeros": lambda: plot.report(fit_exponentials(0 * T)),
    "a plant": lambda: plot.report(plant(lambda u, y: fit_system(u, y, 1, dt=0.1))),
    "a behaviour": lambda: plot.report(plant(lambda u, y: identify(u.join(y), 2, 1))),
    "no inputs": lambda: plot.report(identify([np.cos(T) + NOISE[:, 0], np.sin(T)], 0, 2)),
    "step": lambda: plot.step(plant(lambda u, y: fit_system(u, y, 1))),
    "bode": lambda: plot.bode(plant(lambda u, y: fit_system(u, y, 1))),
}


@pytest.mark.parametrize("page", PAGES)
def test_no_label_is_clipped(page):
    figure = PAGES[page]()
    figure.canvas.draw()
    inside = figure.bbox.padded(1)
    for ax in figure.axes:
        for part in filter(None, [ax.title, ax.xaxis.label, ax.yaxis.label, ax.get_legend(), *ax.texts]):
            assert all(inside.contains(*corner) for corner in part.get_window_extent().corners()), part
