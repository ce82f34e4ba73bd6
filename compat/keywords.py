"""A host's arguments as those of a Python function: leading values, then a struct or name/value pairs."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any

from slra_cy.errors import InputError

from .translate import is_absent

_CHOSEN = ("rank", "order", "delay", "offset", "drift", "feedthrough", "stable")  # which may be 'auto'


def bound(function: Callable[..., Any], arguments: Sequence[Any], *extra: str) -> dict[str, Any]:
    """The keywords for `function`, and any of the `extra` ones. Case is ignored, and so is an empty value."""
    parameters = inspect.signature(function).parameters
    leading = [name for name, each in parameters.items() if each.kind is each.POSITIONAL_OR_KEYWORD]
    needed = [name for name in leading if parameters[name].default is inspect.Parameter.empty]
    count = next((k for k, each in enumerate(arguments) if isinstance(each, str | dict)), len(arguments))
    if count > len(leading):
        raise InputError("options", f"must be pairs of a name and a value, after {', '.join(leading)}")
    given, names = dict(zip(leading, arguments[:count], strict=False)), [*parameters, *extra]
    for name, value in _pairs(arguments[count:]):
        if name.lower() not in names:
            raise InputError(name, f"is no option; they are {', '.join(names[len(needed) :])}")
        if not is_absent(value) and not is_absent(given.get(name.lower())):
            raise InputError(name, "is given twice")
        given[name.lower()] = given.get(name.lower()) if is_absent(value) else value
    if absent := [name for name in needed if name not in given]:
        raise InputError(absent[0], "is needed")
    return {
        name: None if name in _CHOSEN and isinstance(value, str) and value == "auto" else value
        for name, value in given.items()
        if name in needed or not is_absent(value)
    }


def _pairs(options: Sequence[Any]) -> list[tuple[str, Any]]:
    if options and isinstance(options[0], dict):
        return [*options[0].items(), *_pairs(options[1:])]
    if len(options) % 2 or not all(isinstance(name, str) for name in options[::2]):
        raise InputError("options", "must be a struct, or pairs of a name and a value")
    return list(zip(options[::2], options[1::2], strict=True))
