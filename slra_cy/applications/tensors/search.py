"""The search for a tensor's terms. Its one move is a start from `moments` in random coordinates.

A point with v₀ near 0 spoils the moments of high degree, so other coordinates give other starts.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from ...solvers.search import SAME, Limits, Move, Search, Settings, beats
from .descent import Terms, descend
from .forms import Form, products
from .moments import moment_vectors

EXACT = 1e-13  # of the tensor's norm: a distance, or a singular value, that is rounding
_BUDGET = 32  # starts. Each costs far more than an iteration, so iterations are not counted
_REAL_ATTEMPTS = 6  # exact fits to look through for a real one, where there are many
_CONFIRMATIONS = 4  # an inexact fit is accepted when this many attempts have ended at it
_CANCELLING = 1e4  # terms this many times larger than their sum are taken to diverge


def diverges(terms: Terms, form: Form) -> bool:
    """Whether the terms are on their way to cancelling at infinity."""
    return bool(np.abs(terms.weights).max() > _CANCELLING * np.linalg.norm(form.scales * form.entries))


def search_terms(form: Form, rank: int, settings: Settings) -> Search[Terms]:
    """At most `rank` terms; fewer if so few as the rank of the squarest flattening fit exactly."""
    search: Search[Terms] = Search(settings, _BUDGET, prefers=partial(_is_better, form))
    flat = form.entries[products(form.n, form.order // 2, form.order - form.order // 2)]
    least = int(np.linalg.matrix_rank(flat, EXACT * np.linalg.norm(flat)))
    # With more unknowns than entries there are many decompositions, and a real one may be among them.
    wanted = _REAL_ATTEMPTS if np.isrealobj(form.entries) and rank * form.n > form.entries.size else 1

    def attempt(count: int, limits: Limits) -> Terms:
        search.charge(1)
        if count < rank:  # only an exact fit is of use, and the moments all but give it
            limits = limits._replace(max_iterations=settings.for_start().max_iterations)
        Q = np.linalg.qr(search.normal((form.n, form.n), False))[0]
        return descend(form, Q.T @ moment_vectors(form.transformed(Q), count, search.random), limits)

    def is_done() -> bool:
        best, costs = search.best, [each.cost for each in search.attempts]
        if _is_exact(best, form):
            return np.isrealobj(best.vectors) or sum(cost <= _zero(form) for cost in costs) >= wanted
        needed = _CONFIRMATIONS * search.settings.multiple
        return sum(cost <= (1 + SAME) * best.cost for cost in costs) >= needed

    def moves() -> Iterator[Move[Terms]]:
        while not is_done():
            yield Move("moments", partial(attempt, rank), 0)

    for _ in range(2 if 0 < least < rank else 0):
        search.attempt("fewer terms", partial(attempt, least))
        if search.is_stopped or (search.has_answer and _is_exact(search.best, form)):
            return search
    search.attempt("moments", partial(attempt, rank))
    if search.attempts[-1].cost == math.inf:
        raise search.failure
    search.explore(moves(), doubts=True)
    return search


def _zero(form: Form) -> float:
    return (EXACT * float(np.linalg.norm(form.scales * form.entries))) ** 2


def _is_exact(terms: Terms, form: Form) -> bool:
    return terms.cost <= _zero(form) and not diverges(terms, form)


def _is_better(form: Form, one: Terms, other: Terms) -> bool:
    """Of exact fits, a real one, and then the one whose terms cancel least."""
    if not (_is_exact(one, form) or _is_exact(other, form)):
        return beats(one, other)
    first, second = (
        (not _is_exact(each, form), np.iscomplexobj(each.vectors), abs(each.weights[0]))
        for each in (one, other)
    )
    return first < second
