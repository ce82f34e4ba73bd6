"""Riemannian trust regions, in the default method's chart of the tangent space."""

from functools import partial

from ...optimizers import newton_trust_region
from . import manifold
from .variable_projection import Method, tangent_chart

descend = partial(manifold.descend, Method(tangent_chart, newton_trust_region.minimize))
