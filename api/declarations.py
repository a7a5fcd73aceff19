"""A decorator leaves its route or field on the function, where a list of modules finds it.

So what the API serves, and in what order, does not depend on what happens to be imported.
"""

from collections.abc import Callable, Iterable
from types import FunctionType, ModuleType
from typing import Any, TypeVar

T = TypeVar("T")

_ATTRIBUTE = "_declarations"


def attach(function: Callable[..., Any], declaration: object) -> None:
    vars(function).setdefault(_ATTRIBUTE, []).append(declaration)


def declared_in(modules: Iterable[ModuleType], kind: type[T]) -> list[T]:
    """In the order of the modules, and then of the functions that each one defines."""
    return [
        declaration
        for module in modules
        for function in dict.fromkeys(v for v in vars(module).values() if type(v) is FunctionType)
        if function.__module__ == module.__name__
        for declaration in getattr(function, _ATTRIBUTE, ())
        if isinstance(declaration, kind)
    ]


def is_built_in(function: Callable[..., Any]) -> bool:
    """False for a function of a program that embeds the API, which no list here can name."""
    return getattr(function, "__module__", "").startswith(("api.resolvers.", "api.routes."))
