import pytest

from slra_cy.kernels import dispatch


@pytest.fixture(params=dispatch.available())
def instruction_set(request):
    """Each build of the vector loops that this processor runs."""
    before = dispatch.instruction_set()
    dispatch.use(request.param)
    yield
    dispatch.use(before)
