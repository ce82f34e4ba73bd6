"""A user's own function wins over a helper of the same name, and ours is there for those who have none."""

import shutil

import pytest

from legacy_tests import hosts
from slra_cy import mex_shim
from slra_cy.mex_shim import layout
from slra_cy.mex_shim.layout import HELPERS, quoted

pytestmark = pytest.mark.slow

OURS = "assert(blkhank(1:3, 2), [1 2; 2 3]); assert(vec([1 2]), [1; 2]);"
THEIRS = "".join(f"assert({name}(), 'mine');" for name in sorted(HELPERS))


@pytest.fixture(scope="module", params=["octave", "matlab"])
def add_ours(request, tmp_path_factory):
    """The line that the installer prints. MATLAB's files run in Octave, on Octave's gateway."""
    folder = hosts.octave_folder()
    if request.param == "matlab":
        built, folder = folder, tmp_path_factory.mktemp("matlab")
        layout.write(layout.files("matlab"), folder)
        shutil.copy2(built / "private" / "gateway.mex", folder / "private")
        (folder / "private" / "gateway.m").unlink()
    return folder, layout.path_commands(request.param, folder)


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "mine").mkdir()
    for name in HELPERS:
        (tmp_path / "mine" / f"{name}.m").write_text(f"function x = {name}()\nx = 'mine';\nend\n")
    return tmp_path / "mine"


@pytest.mark.parametrize(
    "order",
    [
        "addpath({mine}); {ours};",
        "{ours}; addpath({mine});",
        "{ours}; lra(eye(2), 1); addpath({mine}, '-end');",
        "addpath({mine}); addpath(genpath({folder}));",
    ],
)
def test_the_users_function_wins_in_any_order(order, add_ours, mine, tmp_path):
    folder, line = add_ours
    code = order.format(mine=quoted(mine), ours=line, folder=quoted(folder))
    still_ours = "assert(slra_helper('blkhank', 1:3, 2), [1 2; 2 3]); slra(1:5, struct('m', 3), 2);"
    output = hosts.octave(tmp_path).run(
        f"{code} {THEIRS} {still_ours} rmpath({quoted(mine)}); {OURS} disp done"
    )
    assert "done" in output


def test_the_helpers_leave_the_path_with_the_folder(tmp_path):
    folder = quoted(hosts.octave_folder())
    code = f"addpath({folder}); {OURS} rmpath({folder}); printf('lra %d', exist('lra'))"
    assert "lra 0" in hosts.octave(tmp_path).run(code)


def test_an_upgrade_removes_the_helpers_that_hid_the_users(tmp_path):
    folder = shutil.copytree(hosts.octave_folder(), tmp_path / "installed")
    shutil.copy(folder / "private" / "lra.m", folder)
    (folder / "s2s.m").write_text("the user's")
    mex_shim.install("octave", folder)
    assert not (folder / "lra.m").exists() and (folder / "s2s.m").read_text() == "the user's"
