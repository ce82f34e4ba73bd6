"""How often the 95% intervals of `fit_exponentials` cover the truth, and how often its rank is right.

python -m benchmarks.uncertainty [FIRST_SEED [SEEDS]]
"""

import sys

import numpy as np
from scipy import signal

from slra_cy import fit_exponentials

SAMPLES, AHEAD = 200, 10
TIMES = np.arange(SAMPLES + AHEAD)[:, None]
CASES = {  # whether the data are complex, the noise's filter, and the share of samples that are missing
    "real": (False, [1], 0),
    "complex": (True, [1], 0),
    "30% missing": (False, [1], 0.3),
    "coloured noise, with `noise_order=1`": (False, [1, -0.8], 0),
}


def trial(rng: np.random.Generator, is_complex: bool, filter_: list[float], missing: float) -> list[float]:
    """Random modes at 10 dB: the shares of parameters and of new samples covered, and a right rank."""
    frequencies, decays = rng.uniform([0.08, 0.25], [0.2, 0.45]), rng.uniform(0, 0.008, 2)
    amplitudes, phases = rng.uniform(0.6, 1, 2), rng.uniform(-2.5, 2.5, 2)
    clean = np.exp(TIMES * (2j * np.pi * frequencies - decays)) @ (amplitudes * np.exp(1j * phases))
    noise = signal.lfilter([1], filter_, rng.standard_normal(4 * len(TIMES)).view(complex))[len(TIMES) :]
    gain = np.linalg.norm(signal.lfilter([1], filter_, np.eye(1, len(TIMES))))
    y = clean + noise * clean.real.std() / gain / 10**0.5
    y = y if is_complex else y.real
    known, rank = np.where(rng.random(SAMPLES) < missing, np.nan, y[:SAMPLES]), 2 if is_complex else 4
    fit = fit_exponentials(known, rank, noise_order=len(filter_) - 1)
    found = np.array([fit.frequencies, fit.decays, fit.amplitudes, fit.phases])
    covered = abs(found - [frequencies, decays, amplitudes, phases]) < 1.96 * np.array(fit.errors)
    new, lower, upper = (np.array(each).view(float) for each in (y[SAMPLES:], *fit.forecast(AHEAD)[1:]))
    inside = (lower < new) & (new < upper)
    return [covered.mean(), inside.mean(), fit_exponentials(known).rank == rank]


def main(first: int = 1000, count: int = 300) -> None:
    print(f"| {count} records at 10 dB | parameters covered | new samples covered | rank right |")
    for name, case in CASES.items():
        shares = np.mean([trial(np.random.default_rng(first + k), *case) for k in range(count)], axis=0)
        print(f"| {name} |", " | ".join(f"{share:.1%}" for share in shares), "|", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
