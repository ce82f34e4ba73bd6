"""Figures of data and results, with Matplotlib: `pip install matplotlib`.

Each function draws on the axes given as `ax`, or on a new pyplot figure, and returns the figure.
"""

from .figures import convergence, evidence, fit, poles, singular_values
from .landscape import cost_chart
from .responses import bode, step

__all__ = ["bode", "convergence", "cost_chart", "evidence", "fit", "poles", "singular_values", "step"]
