"""Small changes to a model's source. Many do not compile; the caller leaves those out."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

SWAPS = {
    ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt, ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq, ast.Add: ast.Sub, ast.Sub: ast.Add, ast.And: ast.Or, ast.Or: ast.And,
    ast.Is: ast.IsNot, ast.IsNot: ast.Is, ast.In: ast.NotIn, ast.NotIn: ast.In,
}  # fmt: skip
FOLDS = {"any": "all", "all": "any", "max": "min", "min": "max", "others": "tasks"}
METHODS = {
    "add": "discard", "remove": "add", "discard": "add", "append": "appendleft",
    "appendleft": "append", "popleft": "pop", "pop": "get", "get": "pop",
}  # fmt: skip
OPERATORS = (
    "constant", "operator", "fold", "statement", "string", "reference", "collection", "control",
    "atomicity", "fairness", "claim", "setting",
)  # fmt: skip

Change = tuple[str, ast.expr | ast.stmt, str]
"""An operator, a node, and the text to put in its place."""


@dataclass(frozen=True)
class Mutant:
    operator: str
    line: int
    change: str
    source: str


def mutants(source: str) -> Iterator[Mutant]:
    text, tree = source.encode(), ast.parse(source)
    starts = [0, *accumulate(map(len, text.splitlines(keepends=True)))]
    strings = sorted({x.value for x in ast.walk(tree) if _is_word(x)})
    for node in ast.walk(tree):
        changes = (*_expressions(node), *_data(node, strings), *_statements(node), *_marks(node))
        for operator, old, new in changes:
            start = starts[old.lineno - 1] + old.col_offset
            end = starts[old.end_lineno - 1] + old.end_col_offset
            change = " ".join(f"`{text[start:end].decode()}` to `{new}`".split())
            changed = text[:start] + new.encode() + text[end:]
            yield Mutant(operator, old.lineno, change, changed.decode())


def _is_word(node: ast.AST) -> bool:
    value = node.value if isinstance(node, ast.Constant) else None
    return isinstance(value, str) and value.isidentifier()


def _bracketed(node: ast.AST) -> str:
    return f"({ast.unparse(node)})"


def _expressions(node: ast.AST) -> Iterator[Change]:
    match node:
        case ast.Constant(value=bool(value)):
            yield "constant", node, str(not value)
        case ast.Constant(value=int(value)):
            yield "constant", node, str(value + 1)
        case ast.Compare(left, [first, *rest], others):
            swapped = ast.Compare(left, [SWAPS[type(first)](), *rest], others)
            operator = "collection" if isinstance(first, ast.In | ast.NotIn) else "operator"
            yield operator, node, _bracketed(swapped)
        case ast.BinOp(left, op, right) if type(op) in SWAPS:
            yield "operator", node, _bracketed(ast.BinOp(left, SWAPS[type(op)](), right))
        case ast.BoolOp(op, values):
            yield "operator", node, _bracketed(ast.BoolOp(SWAPS[type(op)](), values))
            yield "operator", node, _bracketed(values[-1])
        case ast.UnaryOp(ast.Not(), operand):
            yield "operator", node, _bracketed(operand)
        case ast.Name(name) if name in FOLDS:
            yield "fold", node, FOLDS[name]
        case ast.Attribute(owner, name) if name in FOLDS:
            yield "fold", node, f"{ast.unparse(owner)}.{FOLDS[name]}"
        case ast.comprehension(ifs=[condition, *_]):
            yield "fold", condition, "True"


def _data(node: ast.AST, strings: list[str]) -> Iterator[Change]:
    match node:
        case ast.Compare(comparators=values) | ast.Call(args=values):
            pass
        case ast.Assign(value=ast.Tuple(values)):
            pass
        case ast.Assign(value=value):
            values = [value]
        case _:
            return
    is_pause = isinstance(node, ast.Call) and ast.unparse(node.func) == "step"
    for each in values:
        if _is_word(each) and not is_pause:
            yield from (("string", each, repr(x)) for x in strings if x != each.value)
        elif ast.unparse(each) in ("self", "None"):
            yield "reference", each, "None" if ast.unparse(each) == "self" else "self"
    match node:
        case ast.Call(ast.Attribute(owner, name) as method) if name in METHODS:
            yield "collection", method, f"{ast.unparse(owner)}.{METHODS[name]}"
        case ast.Assign([ast.Attribute(owner, name) as field]) if ast.unparse(owner) != "self":
            yield "reference", field, f"self.{name}"


def _statements(node: ast.AST) -> Iterator[Change]:
    match node:
        case ast.Assign([ast.Attribute() | ast.Subscript() | ast.Tuple(), *_]) | ast.AugAssign():
            yield "statement", node, "pass"
        case ast.Expr(ast.Call()) | ast.Delete():
            yield "statement", node, "pass"
        case ast.Expr(ast.Await()):
            yield "atomicity", node, "pass"
        case ast.Break() | ast.Continue():
            yield "control", node, "pass"
        case ast.If(test) | ast.While(test):
            yield from (("control", test, x) for x in ("True", "False") if x != ast.unparse(test))
        case ast.AsyncFunctionDef():
            for each in ast.walk(node):
                if isinstance(each, ast.Assign | ast.AugAssign):
                    yield "atomicity", each, f'await step("split"); {ast.unparse(each)}'


def _marks(node: ast.AST) -> Iterator[Change]:
    """Decorators, and the calls that declare a step or a parameter."""
    match node:
        case ast.FunctionDef(decorator_list=[mark]):
            pass
        case ast.Await(ast.Call() as mark) | ast.AnnAssign(value=ast.Call() as mark):
            pass
        case _:
            return
    call = mark if isinstance(mark, ast.Call) else ast.Call(mark, [], [])
    given = {each.arg: ast.unparse(each.value) for each in call.keywords}

    def with_keywords(**changes: str | None) -> str:
        keywords = (f"{name}={value}" for name, value in (given | changes).items() if value)
        return f"{ast.unparse(call.func)}({', '.join((*map(ast.unparse, call.args), *keywords))})"

    match ast.unparse(call.func):
        case "step" | "action":
            for fair in sorted({"True", "False", "'strong'"} - {given.get("fair", "True")}):
                yield "fairness", mark, with_keywords(fair=fair)
        case "eventually":
            yield "claim", mark, with_keywords(stays=None if "stays" in given else "True")
            yield "claim", mark, with_keywords(after=None if "after" in given else "lambda _: True")
        case "invariant":
            yield "claim", mark, "eventually(stays=True)"
        case "assumes":
            yield "setting", mark, "invariant"
        case "parameter":
            yield "setting", mark, "parameter(0)"
