"""The search's rules on made-up descents, and its results on problems with several minima."""

import itertools
import json
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest

from legacy_tests.agreement import daisy_call
from legacy_tests.records import NO_SHARED, load, shared_folder
from slra_cy import Hankel, InputError, MosaicHankel, Status, identify, solve
from slra_cy.solvers.search import Move, Search, Settings, beats
from tests.true_systems import experiment, random_system

GRASSMANN = [-0.14, 1, 0.21, -0.42, 0.255, -0.62, 0.315, -0.1, -0.2, -0.21, 0.835, 0.005]
DAISY = pytest.mark.skipif(shared_folder() is None, reason=NO_SHARED)


class End(NamedTuple):
    cost: float
    iterations: int = 8
    status: Status = Status.CONVERGED


def descent(*costs):
    def descend(limits):
        for iteration, cost in enumerate(costs):
            if limits.callback and limits.callback(iteration, cost, None):
                return End(cost, iteration, Status.STOPPED)
        return End(costs[-1])

    return descend


def failing(limits):
    raise InputError("p", "has no such start")


def test_which_run_is_better():
    stalled, infeasible = Status.STALLED, Status.INFEASIBLE
    assert beats(End(1), End(2)) and not beats(End(1 - 1e-9), End(1))
    assert beats(End(1 + 1e-9), End(1, 8, stalled)) and beats(End(0.99, 8, stalled), End(1))
    assert beats(End(9), End(1, 8, infeasible)) and not beats(End(1, 8, infeasible), End(9, 8, stalled))


@pytest.mark.parametrize(("effort", "count"), [("quick", 1), ("normal", 6), ("thorough", 31)])
def test_the_budget_is_counted_work(effort, count):
    search = Search(Settings(effort), budget=50)
    search.attempt("first", descent(1))
    search.explore(Move("other", descent(k)) for k in range(2, 99))
    assert len(search.attempts) == count and search.finish().cost == 1


def test_agreement_or_an_exact_fit_ends_the_search():
    for zero, count in (0, 5), (1, 1):
        search = Search(Settings(), 1000, zero)
        search.attempt("first", descent(1))
        search.explore(Move("other", descent(1)) for _ in range(99))
        assert len(search.attempts) == count


def test_the_callback_follows_the_first_run_and_is_then_shown_the_winner():
    seen = []
    search = Search(Settings(callback=lambda iteration, cost, _: seen.append((iteration, cost))), 99)
    search.attempt("first", descent(9, 5))
    search.explore(Move("other", each) for each in (descent(8, 3), failing, descent(7, 4, 2), descent(6)))
    assert search.finish().cost == 2 and seen == [(0, 9), (1, 5), (0, 7), (1, 4), (2, 2)]
    assert [attempt.cost for attempt in search.attempts] == [5, 3, np.inf, 2, 6]


def test_if_every_start_fails_the_first_error_stands():
    search = Search(Settings())
    search.attempt("first", failing)
    with pytest.raises(InputError, match="no such start"):
        search.finish()


@pytest.mark.parametrize("seed", range(5))
def test_the_grassmann_papers_series(seed):
    result = solve(GRASSMANN, Hankel(3), 2, seed=seed)
    assert result.converged and result.cost == pytest.approx(1.4529067, abs=1e-7)


@pytest.mark.filterwarnings("ignore::slra_cy.ConvergenceWarning")
def test_the_callers_starts_all_run_though_the_callback_stops_each():
    result = solve(GRASSMANN, Hankel(3), 2, starts=4, callback=lambda iteration, *_: iteration == 1)
    assert [attempt.iterations for attempt in result.attempts] == [1] * 4


@pytest.mark.parametrize("options", [{"kernel0": np.ones(6)}, {"method": "trust-region"}])
def test_a_given_start_or_method_is_one_descent_unless_thorough(options):
    w = experiment(random_system(4, 1, 1), 80, 0.5)[0]
    assert len(solve(w, MosaicHankel([3, 3]), 5, **options).attempts) == 1
    assert len(solve(w, MosaicHankel([3, 3]), 5, effort="thorough", **options).attempts) > 4


@pytest.mark.filterwarnings("ignore::slra_cy.ConvergenceWarning")
@pytest.mark.parametrize(("structure", "rank"), [(MosaicHankel([4, 4]), 7), (MosaicHankel(4, [97, 97]), 3)])
def test_not_even_the_start_is_worse_than_the_means(structure, rank):
    w = 50 + np.random.default_rng(0).standard_normal((100, 2)) + 40 * np.eye(100, 2, -50)
    result = solve(w, structure, rank, effort="quick", max_iterations=0)
    assert result.cost <= np.sum((w - w.mean(axis=0)) ** 2) * (1 + 1e-9)


@pytest.mark.slow
@DAISY
def test_a_long_record_is_searched_too():
    """Copies of one record, as experiments, have that record's minima."""
    w = heating()
    copies = np.tile(w.ravel("F"), 48)
    structure = MosaicHankel([3, 3], [len(w) - 2] * 48)
    assert solve(copies, structure, 5).cost == pytest.approx(48 * 82.18496, rel=1e-6)
    assert solve(copies, structure, 5, effort="quick").cost > 48 * 200


def heating():
    return np.loadtxt(shared_folder() / "data" / "daisy" / "heating_system.dat")[:, 1:]


@DAISY
@pytest.mark.filterwarnings("ignore:the model has an unstable pole")
@pytest.mark.parametrize("limit", [499, 500])
def test_the_heating_system_whatever_the_limit(limit):
    seen = []
    model = identify(heating(), 1, 2, max_iterations=limit, callback=lambda _, cost, R: seen.append(cost))
    costs = model.cost, seen[-1], solve(heating(), MosaicHankel([3, 3]), 5, max_iterations=limit).cost
    assert costs == pytest.approx([82.18496] * 3, rel=1e-6)


@pytest.mark.slow
@DAISY
def test_daisy_reaches_the_lowest_known_costs():
    lowest, reached = json.loads((shared_folder() / "reference" / "lowest.json").read_text()), []
    for case in load("daisy"):
        p, s, rank, _ = daisy_call(case)
        result = solve(p, MosaicHankel(s["m"]), rank)
        assert result.converged and result.cost <= case["result"].get("fmin", np.inf) * (1 + 1e-10), case[
            "name"
        ]
        reached.append(result.cost <= 1.001 * lowest[case["name"]])
    assert len(reached) == 17 and sum(reached) >= 14


@pytest.mark.parametrize(("costs", "count"), [((1, 2), 5), ((1, 2, 3, 4, 5, 6, 7), 8), (range(1, 99), 21)])
def test_the_reserve_is_spent_only_until_the_best_minimum_is_confirmed(costs, count):
    search = Search(Settings(), budget=12, reserve=50)
    ends = (
        SimpleNamespace(cost=cost, iterations=1, status=Status.CONVERGED) for cost in itertools.cycle(costs)
    )
    search.attempt("first", lambda limits: next(ends))
    search.explore(itertools.repeat(Move("next", lambda limits: next(ends))))
    assert len(search.attempts) == count
