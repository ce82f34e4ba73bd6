"""How often the 95% intervals of `fit_system` cover the true static gain and step response.

python -m benchmarks.system_errors [FIRST_SEED [SEEDS]]
"""

import sys
import warnings

import numpy as np
from scipy import signal

from slra_cy import fit_system

SAMPLES, STEPS = 1000, 40
NOISES = {"white": 0.0, "coloured": 0.9}  # the pole of each
INPUTS = "binary", "one step"


def trial(rng: np.random.Generator, inputs: str, pole: float, order: int | None) -> list[float]:
    """Two lags at an operating point, with 10% of noise: the gain covered, and the steps' share."""
    denominator = np.poly([rng.uniform(0.9, 0.97), rng.uniform(0.6, 0.85)])
    plant = [0, denominator.sum()], denominator
    u = np.repeat(rng.choice([-1.0, 1.0], SAMPLES // 20), 20)
    u = u - u[0] if inputs == "binary" else 1.0 * (np.arange(SAMPLES) >= SAMPLES // 5)
    y, noise = signal.lfilter(*plant, u), signal.lfilter([1], [1, -pole], rng.standard_normal(2 * SAMPLES))
    model = fit_system(u + 3, y + 20 + 0.1 * y.std() * np.sqrt(1 - pole**2) * noise[SAMPLES:], order)
    _, _, lower, upper = (each.ravel()[STEPS // 4 :] for each in model.step_response(STEPS))
    true = signal.lfilter(*plant, np.ones(STEPS))[STEPS // 4 :]
    return [
        abs(model.gain - 1).item() < 1.96 * model.errors.gain.item(),
        np.mean((lower < true) & (true < upper)),
    ]


def main(first: int = 1000, count: int = 400) -> None:
    warnings.simplefilter("ignore")
    print(f"| {count} records | gain, true order | step response | gain, `order=None` | step response |")
    for inputs in INPUTS:
        for name, pole in NOISES.items():
            shares = np.mean(
                [
                    [trial(np.random.default_rng(seed), inputs, pole, order) for order in (2, None)]
                    for seed in range(first, first + count)
                ],
                axis=0,
            )
            print(
                f"| {inputs}, {name} |", " | ".join(f"{share:.1%}" for share in shares.flat), "|", flush=True
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
