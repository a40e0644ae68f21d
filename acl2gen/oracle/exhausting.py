"""`any` and `all` over a set try every item, since CPython might come to any of them first."""

import builtins
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice


@contextmanager
def exhausting(calls: Collection[tuple[str, int, int]]) -> Iterator[None]:
    """Each call is known by its file, and the line and column where it ends."""

    def thorough(test: Callable[[Iterable[object]], bool]) -> Callable[[Iterable[object]], bool]:
        def call(items: Iterable[object], /) -> bool:
            caller = sys._getframe(1)
            code = caller.f_code
            _, line, _, column = next(islice(code.co_positions(), caller.f_lasti // 2, None))
            return test(list(items) if (code.co_filename, line, column) in calls else items)

        return call

    if not calls:
        yield
        return
    before = {name: getattr(builtins, name) for name in ("any", "all")}
    vars(builtins).update({name: thorough(test) for name, test in before.items()})
    try:
        yield
    finally:
        vars(builtins).update(before)
