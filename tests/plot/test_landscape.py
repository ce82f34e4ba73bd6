import numpy as np
import pytest

from slra_cy import Hankel, InputError, plot, solve, solve_global
from tests.global_references import FIRST, dense_cost

pytestmark = pytest.mark.slow

Figure = pytest.importorskip("matplotlib.figure").Figure


def drawn(*arguments, **options):
    """The axes, and the points of each labelled line."""
    ax = Figure().subplots()
    assert plot.cost_chart(*arguments, ax=ax, **options) is ax.figure
    return ax, {line.get_label(): line.get_xydata() for line in ax.lines}


def test_the_published_chart():
    ax, marks = drawn(FIRST, Hankel(3), 2)
    assert ax.get_title() == "Cost at R = [x₁  x₂  −1]"
    np.testing.assert_allclose(marks["global minimum"], [[-0.83661, -0.96015]], atol=1e-5)
    assert {"minimum", "saddle", "maximum"} < marks.keys()


def test_the_charts_share_out_the_points():
    result = solve_global(FIRST, Hankel(2), 1, stationary_points=True)
    charts = [drawn(FIRST, Hankel(2), 1, result=result, chart=chart) for chart in (0, 1)]
    minima = np.vstack([marks["minimum"] for _, marks in charts if "minimum" in marks])
    assert sorted(minima[:, 1]) == [
        point.cost for point in result.stationary_points if point.kind == "minimum"
    ]
    x, values = charts[1][0].lines[0].get_data()
    np.testing.assert_allclose(values, dense_cost(FIRST, Hankel(2))(np.c_[-np.ones(x.size), x][:, None]))


@pytest.mark.parametrize("p", [FIRST, np.zeros(8)])
def test_a_local_result_is_not_called_global(p):
    assert list(drawn(p, Hankel(3), 2, result=solve(p, Hankel(3), 2))[1]) == ["result"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"structure": Hankel(4), "rank": 3}, "rank: leaves 3"),
        ({"chart": 3}, "chart: must be less"),
        ({"result": 1}, "result: must be a Result"),
        ({"result": solve(FIRST, Hankel(2), 1)}, "result: must be 1×3"),
        ({"p": 1j * FIRST}, "p: must be real"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        plot.cost_chart(**{"p": FIRST, "structure": Hankel(3), "rank": 2} | arguments)
