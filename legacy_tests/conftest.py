import re

import pytest

from legacy_tests import hosts


@pytest.fixture(scope="module", params=hosts.GATEWAYS)
def gateway(request):
    """Each way to the worker in turn, for all that `hosts` starts."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(hosts, "gateway", request.param)
        yield request.param


# What a host says of a package that it does not have.
ABSENT = {
    "control": "control (is )?not installed|control package",
    "Matrix": "no package called .Matrix",
}


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """A script runs as far as it can on a host that is admitted to lack a package."""
    try:
        return (yield)
    except Exception as error:
        for name, message in ABSENT.items():
            if hosts.may_lack(name) and re.search(message, str(error)):
                hosts.lacking(name, f"The package {name}")
        raise
