"""The decision procedure on random counters that wrap at large constants.

Z3 takes minutes on a few of these, so the goals go straight to ACL2, with the facts that Z3 would
be given. ACL2GEN_EXAMPLES=1000 runs more, and new ones each time.
"""

import ast
import os
from random import Random

from tests.support import acl2

EXAMPLES = int(os.environ.get("ACL2GEN_EXAMPLES", "0"))
SIZES = (3, 7, 10, 60, 256, 1000, 1024, 4093, 65521, 2**16, 10**9 + 7, 2**32, 2**61 - 1, 2**64)

# What holds, and what follows. `big` is `m * k`; d, x, y and z are any integers.
SHAPES = (
    ("x == y % {m}", "(x + {c}) % {m} == (y + {c}) % {big} % {m}"),
    ("(y - x) % {m} == 0", "((y - {c}) % {big} - (x - {c}) % {m}) % {m} == 0"),
    ("x == y % {m}", "(x * {n} + {c}) % {m} == (y * {n} + {c}) % {big} % {m}"),
    ("x == y % {m} and 0 <= d <= {n}", "(x + d) % {m} == (y + d) % {big} % {m}"),
    ("x == y % {m}", "(0 if x == {m} - 1 else x + 1) == (y + 1) % {big} % {m}"),
    ("(x + y) % {m} == 0", "((x + {c}) % {m} + (y - {c}) % {big}) % {m} == 0"),
    ("x == y % (0 - {m})", "(x + {c}) % (0 - {m}) == (y + {c}) % (0 - {m})"),
    ("x == z % {m} and y == z // {m}", "y + (x + {c}) // {m} == (z + {c}) // {m}"),
    ("0 <= d", "z % {big} // {m} == z // {m} % {k}"),
    ("0 <= d", "z // {m} // {k} == z // {big}"),
    ("x == z % {n} and y == z % {big}",
     "(x + {c}) % {n} == (z + {c}) % ({big} * {n}) % {n}"
     " and (y + {c}) % {big} % {m} == (z + {c}) % ({big} * {n}) % {m}"),
    ("0 <= d < {m} and y == (x + d) % {big}", "(y - x) % {big} == d == (y % {m} - x % {m}) % {m}"),
    ("0 <= x < y < {m} * ({m} + 1) and x % {m} == y % {m}", "x % ({m} + 1) != y % ({m} + 1)"),
)  # fmt: skip
OPERATORS = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Mod: "py-mod", ast.FloorDiv: "py-div",
    ast.Eq: "equal", ast.NotEq: "/=", ast.Lt: "<", ast.LtE: "<=",
}  # fmt: skip


def theorem(given, claim):
    facts = {}

    def call(operator, left, right):
        a, b = lisp(left), lisp(right)
        if isinstance(operator, ast.Mod | ast.FloorDiv):
            facts[f"(division-facts (a {a}) (b {b}))"] = None
        return f"({OPERATORS[type(operator)]} {a} {b})"

    def lisp(node):
        match node:
            case ast.BinOp():
                return call(node.op, node.left, node.right)
            case ast.Compare(comparators=others):
                return f"(and {' '.join(map(call, node.ops, [node.left, *others], others))})"
            case ast.BoolOp():
                return f"(and {' '.join(map(lisp, node.values))})"
            case ast.IfExp():
                return f"(if {lisp(node.test)} {lisp(node.body)} {lisp(node.orelse)})"
        return ast.unparse(node)

    given, claim = (lisp(ast.parse(each, mode="eval").body) for each in (given, claim))
    types = " ".join(f"(integerp {name})" for name in "dxyz")
    return f"(defthm-decided goal (implies (and {types} {given}) {claim}) :use ({' '.join(facts)}))"


def goals(random, count):
    for turn in range(count):
        m, k, n = (random.choice(SIZES) for _ in range(3))
        values = {"m": m, "k": k, "n": n, "big": m * k, "c": random.choice((1, 5, 12345, m - 1))}
        yield tuple(each.format(**values) for each in SHAPES[turn % len(SHAPES)])


def test_true_goals_are_proved_and_a_false_one_is_not():
    true = goals(Random(None if EXAMPLES else 0), EXAMPLES or 8 * len(SHAPES))
    false = ("x == y % 1000", "(x + 1) % 1000 == (y + 1) % 4294967296 % 1000")
    scripts = {goal: theorem(*goal) for goal in (*true, false)}
    assert list(acl2.rejected(("decide", "division"), scripts)) == [false]
