"""Which locals of a function may still be read, at each statement. It looks at the syntax alone."""

import ast
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

Names = frozenset[str]
Comprehension = ast.GeneratorExp | ast.ListComp
_SCOPES = (ast.GeneratorExp, ast.ListComp, ast.SetComp, ast.DictComp)
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)


@lru_cache(maxsize=4096)
def awaits_in(node: ast.AST) -> frozenset[ast.Await]:
    """Not those of a function that it defines."""
    inner = () if isinstance(node, _FUNCTIONS) else ast.iter_child_nodes(node)
    return frozenset([node] if isinstance(node, ast.Await) else []).union(*map(awaits_in, inner))


def operands_before(node: ast.AST, site: ast.AST) -> list[ast.expr]:
    """Those that CPython holds while it evaluates an operand of the node."""
    operands: list[ast.expr] = []
    match node:
        case ast.AugAssign():
            operands = [node.target, node.value]
        case ast.BinOp():
            operands = [node.left, node.right]
        case ast.Compare():
            operands = [node.left, node.comparators[0]]
        case ast.Tuple() | ast.List():
            operands = node.elts
        case ast.Call():
            operands = [node.func, *node.args]
    return operands[: operands.index(site)] if site in operands else []


def held_at(node: ast.AST, site: ast.Await) -> Iterator[ast.expr]:
    """All such operands, on the way to an `await`."""
    for child in ast.iter_child_nodes(node):
        if site in awaits_in(child):
            yield from operands_before(node, child)
            yield from held_at(child, site)


def assigned_in(*nodes: ast.AST) -> Names:
    return frozenset(name for node in nodes for name in _assigned(node))


def _assigned(node: ast.AST) -> Iterator[str]:
    match node:
        case ast.Name(ctx=ast.Store()):
            yield node.id
        case ast.MatchAs(name=str(name)) | ast.MatchStar(name=str(name)):
            yield name
        case ast.FunctionDef() | ast.AsyncFunctionDef():
            yield node.name
    if not isinstance(node, (*_SCOPES, *_FUNCTIONS)):
        for child in ast.iter_child_nodes(node):
            yield from _assigned(child)


def read_in(node: ast.AST | None, without: ast.AST | None = None) -> Names:
    """The names that it may read before it assigns them."""
    if node is None or node is without:
        return Names()
    if isinstance(node, ast.Name):
        return Names([node.id] if isinstance(node.ctx, ast.Load) else [])
    found = Names().union(*(read_in(child, without) for child in ast.iter_child_nodes(node)))
    match node:
        case ast.AugAssign(target=ast.Name(id=name)):
            return found | {name}
        case ast.Lambda():
            return found - {each.arg for each in node.args.args}
        case ast.FunctionDef() | ast.AsyncFunctionDef():
            return Names()  # What it captures lives as long as it does.
        case ast.GeneratorExp() | ast.ListComp() | ast.SetComp() | ast.DictComp():
            own = assigned_in(*(clause.target for clause in node.generators))
            return (found - own) | read_in(node.generators[0].iter, without)
    return found


def _surely_assigned(node: ast.AST | None, without: ast.AST | None = None) -> Names:
    """Not by a `:=` that a short circuit may skip."""
    parts: Iterable[ast.AST] = ()
    match node:
        case None | ast.Lambda() | ast.Assert() | ast.AnnAssign(value=None):
            pass
        case ast.Name(ctx=ast.Store()):
            return Names([node.id])
        case ast.FunctionDef() | ast.AsyncFunctionDef():
            return Names([node.name])
        case ast.BoolOp(values=[first, *_]) | ast.IfExp(test=first):
            parts = [first]
        case ast.Compare():
            parts = [node.left, node.comparators[0]]
        case _ if not isinstance(node, _SCOPES):
            parts = ast.iter_child_nodes(node)
    return Names().union(*(_surely_assigned(each) for each in parts if each is not without))


def _through(node: ast.AST | None, live: Names, without: ast.AST | None = None) -> Names:
    """What is live before the node, given what is live after it."""
    if isinstance(node, ast.BoolOp) and without is None:
        return _through(node.values[0], live.union(*map(read_in, node.values[1:])))
    return (live - _surely_assigned(node, without)) | read_in(node, without)


def _after_awaits(node: ast.AST, live: Names) -> Iterator[tuple[ast.Await, Names]]:
    """What is live after each `await` in the node. It is first in its operand or its branch."""
    if isinstance(node, ast.Await):
        yield node, live
    for child in ast.iter_child_nodes(node):
        if not awaits_in(child):
            continue
        if isinstance(node, ast.BoolOp) and isinstance(child, ast.expr):
            later = live.union(*map(read_in, node.values[node.values.index(child) + 1 :]))
        elif isinstance(node, ast.IfExp) and child is not node.test:
            later = live
        else:
            later = _through(node, live, child)
        yield from _after_awaits(child, later)


def _captured(node: ast.AST) -> Names:
    """What may be read by a function that outlasts its statement."""
    if isinstance(node, _FUNCTIONS):
        named = Names(each.id for each in ast.walk(node) if isinstance(each, ast.Name))
        return named - {each.arg for each in node.args.args}
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Await):
        node = node.value.value  # Its result, which might be a `lambda` of these, is dropped.
    parts = list(ast.iter_child_nodes(node.value if isinstance(node, ast.Await) else node))
    if isinstance(node, ast.Call) and not isinstance(node.func, ast.Lambda):
        parts = [*node.args, *(each.value for each in node.keywords), node.func]
        parts = [each for each in parts if not isinstance(each, ast.Lambda)]
    return Names().union(*map(_captured, parts))


def is_lazy(node: ast.For) -> bool:
    """Whether it may go over a generator, which reads the locals again before each turn."""
    match node.iter:
        case ast.GeneratorExp() | ast.Call(func=ast.Name(id="map" | "filter")):
            return True
    return False


class LiveLocals:
    def __init__(self, body: Sequence[ast.stmt]) -> None:
        self.after_await: dict[ast.Await, Names] = {}
        self.around_loop: dict[ast.stmt, Names] = {}
        """What a later turn of a `for`, or the code after it, may read."""
        self.read_by_turn: dict[ast.stmt, Names] = {}
        """What a turn of a `for` may read before it assigns it."""
        self._captured = Names().union(*map(_captured, body))
        self._block(body, Names(), (Names(), Names()))

    def _block(self, body: Sequence[ast.stmt], live: Names, loop: tuple[Names, Names]) -> Names:
        """`loop` has what is live after a `break`, and after a `continue`."""
        for statement in reversed(body):
            live = self._statement(statement, live, loop)
        return live

    def _evaluating(self, node: ast.AST | None, live: Names) -> Names:
        self.after_await.update(_after_awaits(node, live) if node and awaits_in(node) else ())
        return _through(node, live)

    def _statement(self, node: ast.stmt, live: Names, loop: tuple[Names, Names]) -> Names:
        match node:
            case ast.Break():
                return loop[0]
            case ast.Continue():
                return loop[1]
            case ast.Return():
                return self._evaluating(node.value, Names())
            case ast.Raise():
                return Names()
            case ast.Assert():
                return self._evaluating(node.test, live)
            case ast.If():
                branches = (self._block(each, live, loop) for each in (node.body, node.orelse))
                return self._evaluating(node.test, Names().union(*branches))
            case ast.Try():
                live = self._block(node.finalbody, live, loop)
                bodies = ([*node.body, *node.orelse], *(each.body for each in node.handlers))
                named = (read_in(each.type) for each in node.handlers)
                return Names().union(*named, *(self._block(each, live, loop) for each in bodies))
            case ast.Match():
                later = live
                for case in reversed(node.cases):
                    inside = _through(case.guard, self._block(case.body, live, loop))
                    later |= (inside - assigned_in(case.pattern)) | read_in(case.pattern)
                return self._evaluating(node.subject, later)
            case ast.While() | ast.For():
                return self._loop(node, live, loop)
        return self._evaluating(node, live)

    def _loop(self, node: ast.While | ast.For, live: Names, loop: tuple[Names, Names]) -> Names:
        test = node.test if isinstance(node, ast.While) else None
        is_endless = isinstance(test, ast.Constant) and test.value
        done = Names() if is_endless else self._block(node.orelse, live, loop)
        lazily = read_in(node.iter) if isinstance(node, ast.For) and is_lazy(node) else Names()
        if isinstance(node, ast.For) and node not in self.read_by_turn:
            alone = self._block(node.body, Names(), (Names(), Names()))
            self.read_by_turn[node] = _through(node.target, alone | self._captured) | lazily
        head, earlier = done, None
        while head != earlier:
            turn = self._block(node.body, head, (live, head))
            if isinstance(node, ast.For):
                turn = _through(node.target, turn) | lazily
            head, earlier = self._evaluating(test, turn | done), head
        self.around_loop[node] = head | live | self._captured
        return self._evaluating(node.iter, head) if isinstance(node, ast.For) else head


@lru_cache(maxsize=256)
def live_locals_of(function: ast.FunctionDef | ast.AsyncFunctionDef) -> LiveLocals:
    return LiveLocals(function.body)
