"""What the module of a user's class calls things."""

from collections.abc import Iterable, Mapping
from types import FunctionType, ModuleType


def globals_of(cls: type, neighbours: Iterable[type]) -> Mapping[str, object]:
    """Those of methods, since a model's module is gone once it is loaded."""
    classes = (each for each in (*cls.__mro__, *neighbours) if each.__module__ == cls.__module__)
    methods = (getattr(x, "function", x) for each in classes for x in vars(each).values())
    found = (each.__globals__ for each in methods if isinstance(each, FunctionType))
    return next((each for each in found if each.get("__name__") == cls.__module__), {})


def name_in(names: Mapping[str, object], wanted: type) -> str:
    """Perhaps an alias, or a member of a module or a class."""
    direct = (name for name in (wanted.__name__, *names) if names.get(name) is wanted)
    holders = ((name, x) for name, x in names.items() if isinstance(x, ModuleType | type))
    held = (f"{name}.{key}" for name, x in holders for key, y in vars(x).items() if y is wanted)
    return next(direct, None) or next(held, wanted.__name__)
