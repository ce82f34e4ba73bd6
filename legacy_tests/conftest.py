import pytest

from legacy_tests import hosts


@pytest.fixture(scope="session", params=hosts.GATEWAYS)
def gateway(request):
    """Each way to the worker in turn, for all that `hosts` starts."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(hosts, "gateway", request.param)
        yield request.param
