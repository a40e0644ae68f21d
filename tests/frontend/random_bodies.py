"""Random bodies for the models of `frames`. A capital letter in a form stands for a random part."""

import re
import textwrap

# fmt: off
PARTS = {
    # An int, a bool, a task, an optional task and a group; J and C may speak of a fold's task.
    "I": (["T.x", "T.y", "self.x", "T.index", "T.turn", "k", "0", "1"],
          ["I + I", "I - 1", "I if B else I", "T.opt or I", "2 // I", "len(G)", "T.pair[0]",
           "sum(J for V in G)", "max((J for V in G if C), default=I)", "min(I, I)", "T.opt + 1",
           "next((J for V in G if C), I)", "len([V for V in G if C])", "len({J for V in G})",
           "T.mail.stamp if T.mail else I", "sum(n * V.x for n, V in enumerate(G))"]),
    "B": (["T.p", "T is self", "T == T", "T.x < T.y", "T.peer is None", "k > 0", "T.x == 0"],
          ["not B", "B and B", "B or B", "I < I", "any(C for V in G)", "all(C for V in G if C)",
           "T in G", "O == O", "T.word == 'idle'", "isinstance(T.mail, Ask)", "bool(G)"]),
    "T": (["self", "self.tasks[0]", "self.tasks[-1]", "w"],
          ["self.peer or T", "T if B else T", "self.tasks[I % len(self.tasks)]", "self.owner",
           "min(self.tasks, key=lambda z: z.x)", "G[0]"]),
    "O": (["None", "T", "T.peer", "self.owner"], ["T if B else None"]),
    "G": (["self.tasks", "self.others"],
          ["self.others", "self.tasks[1:]", "self.others[:I]", "self.tasks[::-1]", "T.others",
           "[V for V in G if C]"]),
}
SIMPLE = [
    "self.x = I", "T.x = I", "T.y += I", "T.p = B", "k = I", "k += I", "w = T", "T.turn += 1",
    "T.peer = O", "self.owner = O", "T.opt = I if B else None", "T.word = 'busy'",
    "T.mail = Ask(I, B) if B else Grant(I)", "wait_until(B or B)", "k = T.bump()", "T.pair = I, B",
]
CHOOSING = [
    "w = choose_from(G)", "k = choose(I, I)", "k = choose_int(0, I % 3)",
    "w = choose_from(V for V in G if C)", "self.p = choose(B, False)",
]
IN_A_BROADCAST = [
    "V.x = I", "V.p = B", "V.y += I", "V.peer = O", "k += V.y", "k = max(k, V.x)", "w = V",
    "self.turn += V.x", "self.x += V.x", "self.p |= B", "wait_until(B or B)", "k = 1",
]
AWAITING = [
    "await step()", "await step('a')", "await step('b')", "k = await self.fetch(T)",
    "await self.maybe(I)", "self.p = B and await self.attempt()",
]
PAUSING_LOOPS = [
    "for V in self.others:", "for V in self.tasks:", "for n, V in enumerate(self.tasks[1:]):",
    "for k in range(I % 3):", "for k in range(2):", "for k in (I, I):", "while B:",
    "for w in reversed(self.tasks):", "for k in range(len(self.tasks) - 1, self.index, -1):",
]
# fmt: on
_LETTER = re.compile(r"\b[IBTOGJCV]\b")


class Bodies:
    def __init__(self, random, *, awaits, roles):
        self.random, self.awaits, self.made = random, awaits, 0
        self.parts = dict(PARTS)
        if roles:
            self.parts["I"] = (PARTS["I"][0], [*PARTS["I"][1], *["self.system.boss.n"] * 3])
            self.parts["G"] = ([*PARTS["G"][0], "self.system.workers"], PARTS["G"][1])

    def body(self):
        start = "await step()\n" * (self.awaits and self.random.random() < 0.7)
        return f"{start}k, w = self.index, self\n{self.block(2, (), None)}\nself.y = k + w.index"

    def fresh(self):
        self.made += 1
        return f"t{self.made}"

    def fill(self, form, depth, tasks, variable=None):
        variable = variable or self.fresh()

        def part(match):
            letter = match[0]
            if letter == "V":
                return variable
            known = (*tasks, variable) if letter in "JC" else tasks
            letter = {"J": "I", "C": "B"}.get(letter, letter)
            if letter == "T" and known and self.random.random() < 0.6:
                return self.random.choice(known)
            leaves, others = self.parts[letter]
            is_deep = depth > 0 and self.random.random() < (0.25 if letter == "T" else 0.5)
            inner = self.random.choice(others if is_deep else leaves)
            return f"({self.fill(inner, depth - 1, known)})"

        return _LETTER.sub(part, form)

    def block(self, depth, tasks, loop, broadcast=None):
        count = self.random.randint(1, 2 if broadcast else 3)
        return "\n".join(self.statement(depth, tasks, loop, broadcast) for _ in range(count))

    def statement(self, depth, tasks, loop, broadcast):
        def under(head, *lines):
            return "\n".join([head, *(textwrap.indent(each, " ") for each in lines)])

        pick, roll = self.random.choice, self.random.random()
        if depth and roll < 0.2:
            inner = [self.block(depth - 1, tasks, loop, broadcast) for _ in range(2)]
            found = under(self.fill("if B:", 2, tasks), inner[0])
            return f"{found}\n{under('else:', inner[1])}" if roll < 0.08 else found
        if roll < 0.28:
            return self.fill("if B: ", 1, tasks) + pick(
                ["return", *["break", "continue"] * 2][: 5 if loop else 1]
            )
        if broadcast:
            return self.fill(pick(IN_A_BROADCAST), 1, tasks, broadcast)
        task = self.fresh()
        if depth and roll < (0.34 if self.awaits else 0.5):
            head = self.fill("for V in G:", 1, tasks, task)
            return under(head, self.block(1, (*tasks, task), "whole", task))
        if depth and self.awaits and roll < 0.58:
            head = self.fill(form := pick(PAUSING_LOOPS), 1, tasks, task)
            inner = (*tasks, task) if "V" in form else tasks
            first = [self.fill("if B: continue", 1, inner)] * ("V" in form and roll < 0.42)
            found = under(head, *first, "await step()", self.block(depth - 1, inner, "pausing"))
            return found + "\nelse: self.turn += 1" * (self.random.random() < 0.2)
        forms = pick([SIMPLE, SIMPLE, CHOOSING, AWAITING if self.awaits else SIMPLE])
        return self.fill(pick(forms), 2, tasks)
