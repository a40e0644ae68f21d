"""Reads and sets what CPython keeps in a coroutine that waits: its place, locals and loops."""

import ctypes
import gc
import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice
from operator import length_hint
from types import CoroutineType, GeneratorType
from typing import Any, Never, TypeAlias

Call: TypeAlias = "CoroutineType[Any, Any, Any]"


class _Dead:
    """Takes the place of a local that the front end found dead, so that a read of it shows."""

    def _fail(self, *_: object) -> Never:
        raise AssertionError("a local that was taken for dead is read")

    __bool__ = __eq__ = __getattr__ = __format__ = _fail
    __hash__ = object.__hash__


def calls(outermost: Call) -> list[Call]:
    found = [outermost]
    while isinstance(inner := found[-1].cr_await, CoroutineType):
        found.append(inner)
    return found


def site(call: Call) -> tuple[int | None, int | None]:
    assert call.cr_frame
    line, _, column, _ = next(islice(call.cr_code.co_positions(), call.cr_frame.f_lasti // 2, None))
    return line, column


def locals_of(call: Call) -> dict[str, object]:
    assert call.cr_frame
    return dict(call.cr_frame.f_locals)


def set_locals(call: Call, values: Mapping[str, object], kept: Collection[str]) -> None:
    """The others, if they have a value, die."""
    frame = call.cr_frame
    assert frame
    held, code = frame.f_locals, call.cr_code
    for name in (*code.co_varnames, *code.co_cellvars):
        if name in values or (name in held and name not in kept):
            held[name] = values.get(name, _Dead())
    if sys.version_info < (3, 13):
        ctypes.pythonapi.PyFrame_LocalsToFast(ctypes.py_object(frame), ctypes.c_int(0))


def iterators(call: Call, count: int) -> list[Iterator[object]]:
    """Those of the loops that it is in, the outermost first. They are last on its stack."""
    found = [x for x in _iterators_in(call) if x is not call.cr_await]
    return found[len(found) - count :]


def _iterators_in(holder: object) -> list[Iterator[object]]:
    return [each for each in gc.get_referents(holder) if hasattr(type(each), "__next__")]


def rest(iterator: Iterator[object]) -> list[object]:
    """What it has yet to give."""

    def twin(given: Any) -> Any:
        if not hasattr(type(given), "__next__"):
            return given
        make, args, *state = given.__reduce__()
        found = make(*map(twin, args))
        for each in state:
            if each is not None:
                found.__setstate__(each)
        return found

    return list(twin(iterator))


def set_rest(iterator: Any, wanted: Any) -> None:
    """Of one over a list that nothing else reads."""
    held, is_reversed = iterator.__reduce__()[1][0], "reverse" in type(iterator).__name__
    list.__init__(held, wanted[::-1] if is_reversed else wanted)
    iterator.__setstate__(len(wanted) - 1 if is_reversed else 0)


def innermost(iterator: Any) -> Iterator[object]:
    while isinstance(iterator, enumerate | zip | GeneratorType):
        if isinstance(iterator, GeneratorType):
            iterator = _iterators_in(iterator)[-1]
        else:
            iterator = iterator.__reduce__()[1][0]
    inner: Iterator[object] = iterator
    return inner


def rest_of_range(iterator: Any) -> range:
    """From the number whose turn it is."""
    _, (numbers,), taken = iterator.__reduce__()
    return range(numbers.start + ((taken or 0) - 1) * numbers.step, numbers.stop, numbers.step)


def items(iterator: Iterator[object]) -> Sequence[object] | None:
    """All that it gives, in order, if it goes over a tuple or a list."""
    held = next((x for x in gc.get_referents(iterator) if isinstance(x, tuple | list)), None)
    if held is None or "dict" in type(iterator).__name__:
        return None
    return held[::-1] if "reverse" in type(iterator).__name__ else held


def turns_before(iterator: Iterator[object], length: int = 0) -> int:
    return len(items(iterator) or range(length)) - 1 - length_hint(iterator)
