"""Every public docstring describes just the parameters that exist, and has an example that holds."""

import doctest
import enum
import functools
import inspect
import re

import pytest

import slra_cy
import slra_cy.compat

MODULES = (slra_cy, slra_cy.compat, slra_cy.plot)

# An example whose code matches the pattern is skipped where the package is absent.
OPTIONAL = {
    "clarabel": r'"moments"',
    "control": r"control\b",
    "dask": r"\bdask\b",
    "matplotlib": r"\b(matplotlib|plot)\b",
    "pandas": r"\bpandas\b",
}


def own_bases(kind):
    """The class, and those of its bases that are ours."""
    return [base for base in kind.__mro__ if base.__module__.partition(".")[0] == "slra_cy"]


def public_members(kind):
    """Its methods and properties, inherited ones too, each by the class that defines it."""
    for name in dir(kind):
        owner = next((base for base in kind.__mro__ if name in vars(base)), None)
        if not name.startswith("_") and owner in own_bases(kind):
            member = vars(owner)[name]
            if is_property(member) or inspect.isroutine(member):
                yield f"{owner.__name__}.{name}", member


def is_property(member):
    return isinstance(member, property | functools.cached_property)


def public_objects():
    for module in MODULES:
        for name in module.__all__:
            value = getattr(module, name)
            if not inspect.ismodule(value):
                yield f"{module.__name__}.{name}", value
            if inspect.isclass(value):
                yield from public_members(value)


PUBLIC = dict(public_objects())
CALLABLES = [name for name, value in PUBLIC.items() if not is_property(value)]


def text_of(value):
    """Its own docstring. `inspect.getdoc` would take that of a base class."""
    return inspect.cleandoc(value.__doc__ or "")


def described(value, title):
    """The names in a section, each from an entry that has a description."""
    section = re.search(rf"^{title}\n-+\n(.*?)(?=^\w[\w ]*\n-+$|\Z)", text_of(value), re.M | re.S)
    entries = re.findall(r"^(\S.*)\n +\S", section[1], re.M) if section else []
    return [name for entry in entries for name in entry.partition(" : ")[0].split(", ")]


def parameters(value):
    """As a docstring spells them. An enumeration is not constructed, and some classes have no signature."""
    if isinstance(value, enum.EnumType):
        return []
    try:
        found = inspect.signature(value).parameters.values()
    except ValueError:
        assert inspect.isclass(value)
        return []
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    return [stars.get(each.kind, "") + each.name for each in found if not re.match("self$|_", each.name)]


def attributes(kind):
    """Those that a class defines or annotates. An enumeration's are on its members."""
    if isinstance(kind, enum.EnumType):
        return list(vars(next(iter(kind))))
    return [*dir(kind), *(name for base in kind.__mro__ for name in inspect.get_annotations(base))]


def run_examples(text, name):
    """The report of those that fail, in a namespace with nothing imported."""
    test, report = doctest.DocTestParser().get_doctest(text, {"__name__": "example"}, name, None, 0), []
    for package, pattern in OPTIONAL.items():
        if any(re.search(pattern, example.source) for example in test.examples):
            pytest.importorskip(package)
    doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    return "".join(report)


def test_every_kind_of_object_is_found():
    functions = {"slra_cy.solve", "slra_cy.set_threads", "slra_cy.compat.slra", "slra_cy.compat.misfit_ext"}
    methods = {"Model.simulate", "Structure.matrix", "MosaicHankel.shape", "ArrayStructure.fitted"}
    assert functions | methods <= set(CALLABLES)
    assert {"Model.gain", "ExponentialFit.errors", "slra_cy.Hankel"} <= PUBLIC.keys()
    assert parameters(slra_cy.Hankel) == ["rows"] and parameters(slra_cy.Structure.shape) == ["size"]


@pytest.mark.parametrize("name", PUBLIC)
def test_the_first_line_is_a_summary(name):
    summary = text_of(PUBLIC[name]).partition("\n\n")[0]
    assert summary.endswith(".") and "\n" not in summary
    assert name in CALLABLES or ":" not in summary  # Sphinx takes what precedes it for a property's type


@pytest.mark.parametrize("name", CALLABLES)
def test_the_parameters_are_those_described(name):
    value = PUBLIC[name]
    given, listed = parameters(value), described(value, "Parameters")
    if not inspect.isclass(value):
        assert sorted(listed) == sorted(given)
        return
    # The arguments of a result or an error are its attributes, of which a base class may describe some.
    inherited = [each for base in own_bases(value) for each in described(base, "Attributes")]
    assert set(listed) <= set(given) <= {*listed, *inherited}
    assert set(described(value, "Attributes")) <= {*given, *attributes(value)}


def test_every_status_is_described():
    assert not [each for each in slra_cy.Status if f"`{each.name}`" not in text_of(slra_cy.Status)]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", CALLABLES)
def test_the_example_holds(name, tmp_path, monkeypatch):
    text = text_of(PUBLIC[name])
    assert ">>> " in text.partition("\nExamples\n--------\n")[2]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    if report := run_examples(text, name):
        pytest.fail(report, pytrace=False)


def test_a_wrong_value_and_a_missing_import_are_reported():
    assert not run_examples(">>> 1 + 1\n2", "right")
    assert "Expected:\n    3" in run_examples(">>> 1 + 1\n3", "wrong")
    assert "NameError" in run_examples(">>> slra_cy.Hankel(3)", "not imported")
