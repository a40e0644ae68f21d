"""Random well-typed Python for models."""

import textwrap


class Programs:
    """Random well-typed step bodies."""

    def __init__(self, random):
        self.random = random

    def expand(self, forms, depth, tasks):
        text = self.random.choice(forms)
        inner = [*tasks, f"t{depth}"]
        makers = {
            "I": lambda: self.expression(self.INTS, depth - 1, tasks),
            "B": lambda: self.expression(self.BOOLS, depth - 1, tasks),
            "J": lambda: self.expression(self.INTS, depth - 1, inner),
            "C": lambda: self.expression(self.BOOLS, depth - 1, inner),
            "T": lambda: self.random.choice(tasks),
            "G": lambda: f"for t{depth} in self.{self.random.choice(['tasks', 'others'])}",
        }
        return "".join(makers[letter]() if letter in makers else letter for letter in text)

    def expression(self, forms, depth, tasks):
        return f"({self.expand(forms[0] + forms[1] if depth > 0 else forms[0], depth, tasks)})"

    def block(self, depth):
        lines = []
        for _ in range(self.random.randint(1, 3)):
            if depth and self.random.random() < 0.4:
                lines.append(self.expand(["if B:", "if I:"], 2, ["self"]))
                lines.append(textwrap.indent(self.block(depth - 1), "    "))
                if self.random.random() < 0.5:
                    lines += ["else:", textwrap.indent(self.block(depth - 1), "    ")]
            else:
                lines.append(self.expand(self.STATEMENTS, 4, ["self"]))
        return "\n".join(lines + ["return A.go"] * (self.random.random() < 0.3))

    INTS = (
        ["T.x", "T.y", "T.index", "T.turn", "k", "-2", "0"],
        ["I + B", "I - I", "I * I", "I // I", "I % I", "I or I", "I and I", "I if B else I",
         "self.tasks[I].x", "max(J G if C)", "min((J G), default=I)", "sum(J G)", "max(I, I)",
         "I % 1024", "I % 2**64", "I // 1000000007"],
    )  # fmt: skip
    BOOLS = (
        ["T.p", "T == T", "T.x < T.y", "T.x == 0", "0 == 0"],
        ["not I", "B and B", "B or B", "I < I <= I", "(I, B) < (I, I)", "B == B", "any(C G)",
         "all(J G if C)", "B if B else B", "not B"],
    )  # fmt: skip
    STATEMENTS = ["self.x = I", "self.y += I", "self.p = B", "k = I", "self.turn = choose(I, 1)"]
