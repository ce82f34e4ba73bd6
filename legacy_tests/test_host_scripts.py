"""Scripts that make the original's kinds of call and assert the results, through oct2py and rpy2."""

import contextlib
import doctest
import io
import re

import numpy as np
import pytest

from legacy_tests import hosts
from slra_cy import compat
from slra_cy.compat import answers
from slra_cy.compat.bridge.table import OUTPUTS
from slra_cy.mex_shim.layout import FUNCTIONS

pytestmark = pytest.mark.usefixtures("gateway")

ROOT = hosts.HERE.parent


def each(pattern):
    return pytest.mark.parametrize("path", sorted(hosts.HERE.glob(pattern)), ids=lambda path: path.name)


@each("octave/*.m")
def test_octave_script(path):
    octave = hosts.octave_session()
    octave.eval(f"clear; source('{path}'); finished = 1;", nout=0)
    assert octave.pull("finished") == 1


@each("r/*.R")
def test_r_script(path):
    assert hosts.r_session()(f"source('{path}', local = new.env()); 'finished'")[0] == "finished"


def test_a_model_that_came_back_through_oct2py_goes_in_again():
    octave, w = hosts.octave_session(), np.random.default_rng(0).standard_normal((40, 2))
    model, info = octave.ident(w, 1, 1, nout=2)
    assert octave.misfit(w, model) == pytest.approx(info.M) == compat.misfit(w, model)[0]
    assert pytest.approx(info.M) == octave.ident(w, 1, 1, {"sys0": model, "maxiter": 0}, nout=2)[1].M


def test_every_function_of_compat_is_in_both_hosts():
    names = {name for name in compat.__all__ if not isinstance(getattr(compat, name), type)}
    assert names == {name for name in OUTPUTS if "." not in name}
    names |= {name.removeprefix("answers.") for name in OUTPUTS if name.startswith("answers.")} - {"apply"}
    methods = {f"slra_{name}" for each in answers.METHODS.values() for name in each}
    assert names | methods == {path.stem for path in FUNCTIONS.glob("*.m")} - {"slra_obj", "vec"}
    assert names <= set(hosts.r_session()("c(getNamespaceExports('Rslra'), getNamespaceExports('rstls'))"))


@pytest.mark.parametrize("name", sorted({path.stem for path in FUNCTIONS.glob("*.m")} - {"vec"}))
def test_the_example_in_the_help_text_runs(name):
    octave = hosts.octave_session()
    text = octave.get_help_text(name)
    assert text.startswith(f"{name.upper()}  ")
    example = re.search(r"Example:\n(.*?)\n\s*\n", text, re.DOTALL)[1]
    assert name in example
    octave.eval(f"clear; rand('state', 0); randn('state', 0); {' '.join(example.split())}", nout=0)


def first_output(page):
    """What the first Python block of a page prints."""
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)[1]
    with contextlib.chdir(ROOT), contextlib.redirect_stdout(io.StringIO()) as output:
        exec(code, {})
    assert "±" in output.getvalue()
    return output.getvalue()


@pytest.mark.parametrize("language", ["matlab", "r"])
def test_the_examples_in_the_readme_run(language, tmp_path):
    code = "\n".join(
        re.findall(rf"```{language}\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    )
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    host = hosts.octave() if language == "matlab" else hosts.rscript()
    printed = host.run(code, cwd=tmp_path, LC_ALL="C.UTF-8")
    assert "5 modes (rank 8)" in printed and "time constant 140" in printed


@pytest.mark.parametrize("page", ["octave.md", "r.md"])
def test_the_examples_in_the_manual_run(page, tmp_path):
    """The forecast and the plant model print what Python's do."""
    text = (ROOT / "docs" / page).read_text("utf-8")
    blocks = {
        language: "\n".join(re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL))
        for language in ("matlab", "r", "pycon")
    }
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    if page == "octave.md":
        printed = hosts.octave().run(blocks["matlab"], cwd=tmp_path)
    else:
        (tmp_path / "page.R").write_text(blocks["r"], "utf-8")
        printed = hosts.rscript().run("source('page.R', print.eval = TRUE)", cwd=tmp_path, LC_ALL="C.UTF-8")
    for python_page in "tutorial.md", "plants.md":
        assert first_output(python_page) in printed
    assert "rms error of the forecast: 0.63 ppmv" in printed and "from 42.0 to 76.8" in printed
    examples = doctest.DocTestParser().get_doctest(blocks["pycon"], {}, page, page, 0)
    with hosts.private_cache():
        assert doctest.DocTestRunner().run(examples) == (0, len(examples.examples)) != (0, 0)
