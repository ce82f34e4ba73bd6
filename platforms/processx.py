"""The route that R takes on Windows, on the newest R for which conda-forge has processx and the rest."""

from platforms.new_hosts import PYTHON, on_hosts, versions
from platforms.tools import conda_environment

PACKAGES = ["processx>=3.9", "gsl", "knitr", "markdown", "matrix", "minpack.lm", "pracma"]


def check() -> str:
    r = conda_environment("processx/r", PYTHON, *(f"r-{name}" for name in PACKAGES))
    python = on_hosts("processx", r)
    counts = python.pytest("legacy_tests", "-k", "java-processx and not octave and not help_text")
    return f"{versions(python)}; {counts}"
