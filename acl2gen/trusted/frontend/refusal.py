"""How the front end refuses one piece of a model and goes on to the next."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from acl2gen.diagnostics import Diagnostic, Span


class Refusal(Exception):
    ends_system = False

    def __init__(self, code: str, message: str, span: Span | None, help: str | None = None):
        super().__init__(message)
        self.diagnostic = Diagnostic(code, message, span, help)


class AlreadyRefused(Exception):
    """The work needs something whose error has been reported."""


def fault(what: str, span: Span | None) -> Refusal:
    message = f"acl2gen failed to compile this, through a fault of its own: {what}"
    return Refusal("internal", message, span, "write it more simply, and please report the model")


@contextmanager
def faults_at(span: Span | None) -> Iterator[None]:
    """Even a slip of the compiler's is an error with a line."""
    try:
        yield
    except (Refusal, AlreadyRefused):
        raise
    except Exception as error:
        raise fault(f"{type(error).__name__}: {error}".removesuffix(": "), span) from error


class Errors:
    """The diagnostics of one model, one to a place and code however often a helper is inlined."""

    def __init__(self) -> None:
        self._found: dict[object, Diagnostic] = {}
        self.count = 0
        self._muted = False
        self._last_muted: Refusal | None = None
        self._drafts: list[object] = []

    def mark(self) -> tuple[int, int]:
        return self.count, len(self._drafts)

    def forget_since(self, mark: tuple[int, int]) -> None:
        """For work that will be done again."""
        self.count = mark[0]
        while self._drafts[mark[1] :]:
            del self._found[self._drafts.pop()]

    @contextmanager
    def lasting(self) -> Iterator[None]:
        """For work that is done only once: its errors are neither muted nor forgotten."""
        before, drafts, self._muted = self._muted, len(self._drafts), False
        try:
            yield
        finally:
            self._muted = before
            del self._drafts[drafts:]

    @contextmanager
    def muted(self) -> Iterator[None]:
        """For a first pass, whose errors a later one will meet again."""
        before, count, self._muted = self._muted, self.count, True
        try:
            yield
        finally:
            self._muted, self.count = before, count

    def add(self, refusal: Refusal) -> None:
        self.count += 1
        if self._muted:
            self._last_muted = refusal
            return
        found = refusal.diagnostic
        is_in_class_line = found.code == "bad-option"
        if (key := found if is_in_class_line else (found.code, found.span)) not in self._found:
            self._found[key] = found
            self._drafts.append(key)

    @contextmanager
    def collecting(self, *, within_system: bool = False) -> Iterator[None]:
        """Record a refusal of the block, and go on after it."""
        try:
            yield
        except Refusal as refusal:
            if within_system and refusal.ends_system:
                raise
            self.add(refusal)
        except AlreadyRefused:
            self.count += 1

    def explain(self, span: Span) -> None:
        """After a failure: sees that something is said, so that no system is dropped in silence."""
        if not self._found:
            self.add(self._last_muted or fault("it gave no reason", span))

    def in_order(self) -> list[Diagnostic]:
        def place(found: Diagnostic) -> tuple[str, int, int]:
            span = found.span or Span("", 0)
            return span.file, span.line, span.column

        return sorted(self._found.values(), key=place)


def did_you_mean(name: str, known: Iterable[str], otherwise: str | None = None) -> str | None:
    by_case = {each.lower(): each for each in sorted(known) if not each.startswith("__")}
    close = get_close_matches(name.lower(), by_case, n=1)
    return f"did you mean `{by_case[close[0]]}`?" if close else otherwise
