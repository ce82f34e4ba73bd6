"""Figures of data and results, with Matplotlib: `pip install matplotlib`.

`report` draws a whole page. Each other function draws on the axes given as `ax`, or on a new pyplot figure.
All return the figure.
"""

from .figures import convergence, evidence, poles, singular_values
from .landscape import cost_chart
from .pages import report
from .records import fit
from .responses import bode, step
from .spectra import spectrum

__all__ = [
    "bode",
    "convergence",
    "cost_chart",
    "evidence",
    "fit",
    "poles",
    "report",
    "singular_values",
    "spectrum",
    "step",
]
