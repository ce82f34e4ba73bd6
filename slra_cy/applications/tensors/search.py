"""The search for a tensor's terms: from its moments in random coordinates, and from random directions.

A point with v₀ near 0 spoils the moments of high degree, so other coordinates give other starts. A descent
from real directions stays real, and one from conjugate pairs cannot part them, so a real tensor gets both.
"""

import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np

from ...checks import Array
from ...solvers.search import ROUGH, SAME, Move, Search, Settings, beats
from ...status import Status
from .descent import Terms, cancels, descend, fitted
from .forms import Form, products
from .moments import completed_rows, moment_vectors

EXACT = 1e-13  # of the tensor's norm: a distance, or a singular value, that is rounding
_BUDGET = 2000  # iterations
_REAL_ATTEMPTS = 6  # exact fits to look through for a real one, where there are many
_CONFIRMATIONS = 4  # an inexact fit is accepted when this many attempts have ended at it
_CLEAR = 0.25  # or when it leaves this share, in norm, of what its weakest term adds
_CANCELLING = 1e4  # terms this many times larger than their sum are taken to diverge
_CREEPING = 1e2  # and so are these, if they all but fit and still do not converge
_CONJUGATE = 1e-2  # of the cost of their real and imaginary parts: pairs that fit so well are not from noise
_FEWER_TRIES = 3


def diverges(terms: Terms, form: Form) -> bool:
    """Whether the terms are on their way to cancelling at infinity."""
    is_creeping = (
        not terms.status.converged and terms.cost <= (SAME * form.norm) ** 2 and terms.iterations > ROUGH
    )
    return bool(np.abs(terms.weights).max() > (_CREEPING if is_creeping else _CANCELLING) * form.norm)


def search_terms(form: Form, rank: int, is_real: bool, settings: Settings) -> Search[Terms]:
    """At most `rank` terms; fewer if so few as the rank of the squarest flattening fit exactly."""
    search: Search[Terms] = Search(settings, _BUDGET, prefers=partial(_is_better, form))
    flat = form.entries[products(form.n, form.order // 2, form.order - form.order // 2)]
    least = int(np.linalg.matrix_rank(flat, EXACT * np.linalg.norm(flat)))
    if 0 < least < rank:
        starts = _starts(search, form, least, is_real)
        for _, vectors in itertools.islice(starts, _FEWER_TRIES if completed_rows(form, least) else 1):
            # Only an exact fit is of use. Moments that need no completion all but give it.
            if completed_rows(form, least) or fitted(form, vectors).cost <= SAME**2 * form.norm**2:
                search.attempt("fewer terms", partial(descend, form, vectors))
            if search.is_stopped or (search.has_answer and _is_exact(search.best, form)):
                return search
    starts = _starts(search, form, rank, is_real)
    name, vectors = next(starts)
    search.attempt(name, partial(descend, form, vectors, is_patient=not search.left))

    def moves() -> Iterator[Move[Terms]]:
        for turn in itertools.count():
            if _is_done(search, form, rank):
                return
            search.charge(ROUGH)
            is_own = turn % 2 or rank < 3 or _is_exact(search.best, form)
            name, vectors = next(starts) if is_own else ("swapped", _swapped(search, form, rank))
            yield Move(name, partial(descend, form, vectors, is_patient=False))

    if search.has_answer:
        search.explore(moves(), doubts=True)
        if search.best.status is Status.ABANDONED and not search.is_stopped:
            search.attempt("resumed", partial(descend, form, search.best.vectors))
    return search


def _swapped(search: Search[Terms], form: Form, rank: int) -> Array:
    """The best terms, with random ones for the two that the others can best stand in for."""
    best = search.best
    kept = best.vectors[:, np.argsort(_losses(best, form))[2:]]
    return np.hstack([kept, search.normal((form.n, rank - kept.shape[1]), np.iscomplexobj(kept))])


def _losses(terms: Terms, form: Form) -> Array:
    """What the cost would rise by without each term, if only the weights of the others could change."""
    values, basis = np.linalg.eigh((terms.vectors.conj().T @ terms.vectors) ** form.order)
    return np.asarray(abs(terms.weights) ** 2 / (abs(basis) ** 2 @ (1 / np.maximum(values, 1e-16))))


def _starts(search: Search[Terms], form: Form, rank: int, is_real: bool) -> Iterator[tuple[str, Array]]:
    """Without end. The completion of moments costs many descents, so random starts go before it."""
    rows, has_real_entries = completed_rows(form, rank), np.isrealobj(form.entries)
    price = (rows / 3) ** 2

    def from_moments() -> Iterator[tuple[str, Array]]:
        if rows and price > search.left:
            return
        search.charge(price)
        Q = np.linalg.qr(search.normal((form.n, form.n), False))[0]
        try:
            vectors = Q.T @ moment_vectors(form.transformed(Q), rank, search.random)
        except np.linalg.LinAlgError:
            return
        found = fitted(form, vectors)
        if not has_real_entries or np.isrealobj(found.vectors):
            yield "moments", found.vectors
            return
        parted = fitted(form, found.vectors.real + found.vectors.imag)
        if not is_real and found.cost < _CONJUGATE * parted.cost:
            yield "moments", found.vectors
        else:
            yield "random", search.normal((form.n, rank), False)
            yield from (("moments", each.vectors) for each in [parted, found][: 2 - is_real])

    while True:
        if not rows:
            yield from from_moments()
        for is_complex in not has_real_entries, not is_real:
            yield "random", search.normal((form.n, rank), is_complex)
        if rows:
            yield from from_moments()


def _is_done(search: Search[Terms], form: Form, rank: int) -> bool:
    best, costs = search.best, [each.cost for each in search.attempts]
    if _is_exact(best, form):
        # With more unknowns than entries there are many decompositions, and a real one may be among them.
        wanted = _REAL_ATTEMPTS if np.isrealobj(form.entries) and rank * form.n > form.entries.size else 1
        return np.isrealobj(best.vectors) or sum(cost <= _zero(form) for cost in costs) >= wanted
    multiple = search.settings.multiple
    is_plain = (
        best.status.converged and 2 * rank * form.n <= form.entries.size and not cancels(best.weights, form)
    )
    if multiple == 1 and is_plain and best.cost <= _CLEAR**2 * _losses(best, form).min():
        return True
    return sum(cost <= (1 + SAME) * best.cost for cost in costs) >= _CONFIRMATIONS * multiple


def _zero(form: Form) -> float:
    return (EXACT * form.norm) ** 2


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
