import copy
import pickle

import joblib
import numpy as np
import pandas as pd
import pytest

from slra_cy import Affine, Hankel, InputError, MosaicHankel, Result, Structure, Toeplitz, solve, solve_many

pytestmark = pytest.mark.slow

RECORDS = np.sin(np.outer(np.linspace(0.3, 1, 6), np.arange(40)))
RECORDS += np.random.default_rng(0).normal(0, 0.5, RECORDS.shape)


def assert_same(found, expected):
    for name, value in vars(expected).items():
        if name != "structure":
            np.testing.assert_equal(getattr(found, name), value, err_msg=name)


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", scheduler_port=0, dashboard_address=None
        ) as local,
        distributed.Client(local) as client,
    ):
        yield client


@pytest.mark.parametrize("backend", ["threading", "loky", "dask"])
def test_seeded_results_and_errors_are_the_same_on_every_backend(backend, request):
    if backend == "dask":
        request.getfixturevalue("cluster")
    expected = [solve(p, Hankel(4), 3, starts=4, seed=7) for p in RECORDS]
    with joblib.parallel_config(backend, n_jobs=2):
        results = solve_many([*RECORDS[:2], [1.0, np.inf] * 20, *RECORDS[2:]], Hankel(4), 3, starts=4, seed=7)
        spread = solve(RECORDS[0], Hankel(4), 3, starts=4, seed=7)
    error = results.pop(2)
    assert isinstance(error, InputError) and error.argument == "p"
    for found, alone in zip([spread, *results], [expected[0], *expected], strict=True):
        assert_same(found, alone)


def test_the_work_runs_on_the_cluster(cluster):
    from distributed import get_worker

    def tell_the_worker(*_):
        raise LookupError(get_worker().address)

    with joblib.parallel_config("dask"):
        errors = solve_many(RECORDS, Hankel(3), 2, callback=tell_the_worker)
    assert {error.args[0] for error in errors} <= set(cluster.scheduler_info()["workers"])


def test_a_generator_as_seed_gives_the_same_on_any_number_of_threads():
    one, two = (
        solve_many(RECORDS, Hankel(4), 3, starts=3, seed=np.random.default_rng(1), workers=n) for n in (1, 2)
    )
    for pair in zip(one, two, strict=True):
        assert_same(*pair)


def test_each_form_of_problem():
    p, weights = RECORDS[0], np.linspace(1, 2, 40)
    problems = iter(
        [tuple(p), (p, Toeplitz(5), 4), (p, Toeplitz(3)), {"p": p, "weights": weights}, {"rank": 1}]
    )
    *results, error = solve_many(problems, Hankel(3), 2)
    expected = [solve(p, Hankel(3), 2), solve(p, Toeplitz(5), 4), solve(p, Toeplitz(3), 2)]
    for pair in zip(results, [*expected, solve(p, Hankel(3), 2, weights=weights)], strict=True):
        assert_same(*pair)
    assert isinstance(error, TypeError)


def test_a_frame_is_one_problem_a_column():
    results = solve_many(pd.DataFrame(RECORDS.T, columns=list("abcdef")), Hankel(3), 2)
    assert [result.p.name for result in results] == list("abcdef")


@pytest.mark.parametrize("problems", [RECORDS[0], 5, "text", {"p": RECORDS[0]}])
def test_what_is_not_a_list_of_problems(problems):
    with pytest.raises(InputError, match="^problems"):
        solve_many(problems, Hankel(3), 2)


def test_a_misspelt_option_fails_once():
    with pytest.raises(TypeError, match="'start'"):
        solve_many(RECORDS, Hankel(3), 2, start=3)


class Reversed(Structure):
    def __init__(self, rows):
        self.rows = rows

    def matrix(self, p):
        return Hankel(self.rows).matrix(np.asarray(p)[::-1])


class Tagged(Hankel):
    def __init__(self, rows):
        super().__init__(rows)
        self.tag = "mine"


@pytest.mark.parametrize(
    "structure",
    [
        Hankel(3),
        Toeplitz(3),
        MosaicHankel([2, 2], [19], phi=np.eye(4)[1:]),
        Affine(Hankel(3).indices(40)),
        Reversed(3),
        Tagged(3),
    ],
    ids=lambda structure: type(structure).__name__,
)
def test_structures_and_results_pickle(structure):
    result = solve(RECORDS[0], structure, 2)
    for twin in (pickle.loads(pickle.dumps(structure)), copy.deepcopy(structure)):
        assert type(twin) is type(structure) and getattr(twin, "tag", 0) == getattr(structure, "tag", 0)
        assert_same(solve(RECORDS[0], twin, 2), result)
    twin = pickle.loads(pickle.dumps(result))
    assert isinstance(twin, Result)
    assert_same(twin, result)
    is_own = isinstance(structure, Reversed | Tagged)
    assert result.structure is structure and repr(twin.structure) == repr(None if is_own else structure)
