"""What was inferred, as methods that paste at the end of the user's classes."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count
from textwrap import wrap

from acl2gen import language
from acl2gen.infer import build
from acl2gen.infer.additions import Additions
from acl2gen.infer.glossary import Glossary
from acl2gen.infer.methods import Listed, Method, methods
from acl2gen.infer.spelling import Bound, Speller, is_of_role
from acl2gen.infer.text import Binding, Text, listed, word
from acl2gen.trusted import ir
from acl2gen.trusted.ir.walk import children, free_variables, is_op

_WIDTH = 100
_INDENT = "    "
_BODY = 2 * _INDENT
_FOLD_NAMES = {"any": "some", "all": "every", "sum": "total", "max": "highest", "min": "lowest"}


def as_python(system: ir.System, additions: Additions) -> str:
    """For a `System`, a comment before each group of methods names their class."""
    stamp = additions.timestamp
    system = stamp.added_to(system) if stamp else system
    glossary, classes = Glossary(system), dict[type, list[Method]]()
    for each in methods(glossary, additions):
        cls = system.origin if each.role is None else system.roles[each.role].origin
        classes.setdefault(cls, []).append(each)
    blocks: list[list[str]] = []
    if stamp:
        blocks.append([f"{_INDENT}{line}".rstrip() for line in stamp.as_python(system)])
    for cls, members in classes.items():
        if system.has_roles:
            blocks.append([f"{_INDENT}# In class {cls.__name__}:"])
        module = Speller(glossary, members[0].role).module
        used = {
            "invariant": any(x.is_invariant for x in members),
            "eventually": any(x.is_eventually for x in members),
        }
        if missing := [
            x for x in sorted(used) if used[x] and module.get(x) is not vars(language)[x]
        ]:
            blocks.append([f"{_INDENT}from acl2gen import {', '.join(missing)}"])
        blocks += (list(_method(glossary, each)) for each in members)
    return "\n".join("".join(f"{line}\n" for line in block) for block in blocks)


def _method(glossary: Glossary, method: Method) -> Iterator[str]:
    if why := next((each.left_out for each in (method, *method.rivals) if each.left_out), None):
        lead = f"{_INDENT}# "
        text = f"`{method.name}` is left out: {why}."
        yield from wrap(text, _WIDTH, initial_indent=lead, subsequent_indent=lead)
        return
    yield from [f"{_INDENT}@invariant"] * method.is_invariant
    yield from [f"{_INDENT}@eventually(after=lambda self: True)"] * method.is_eventually
    yield f"{_INDENT}def {method.name}({', '.join(method.tasks)}):"
    for each in method.rivals:
        writer = _Body(glossary, each)
        yield from _statement("if ", writer.spelt(is_of_role(each.role or 0)), ":", _BODY)
        yield from writer.lines(_BODY + _INDENT)
    yield from _Body(glossary, method).lines(_BODY)


class _Body:
    def __init__(self, glossary: Glossary, method: Method) -> None:
        self._method, self._speller = method, Speller(glossary, method.role)
        self._roles, tasks = glossary.roles, method.tasks
        self._bound = Bound({x: x for x in tasks}, dict.fromkeys(tasks, method.role or 0))

    def spelt(self, expr: ir.Expr) -> Text:
        return self._speller(expr, self._bound)

    def lines(self, indent: str) -> Iterator[str]:
        parts, cases = self._method.parts, self._method.cases
        plain = [each for each in parts if isinstance(each, ir.Expr)]
        for fold in _repeated_folds([*plain, *(when for when, _ in cases)], self._method.tasks):
            yield from self._define(_FOLD_NAMES[fold.kind], fold, indent)
        if cases:
            yield from self._named(plain[0], indent)
            return
        if len(parts) == len(plain) == 1:
            yield from self._branches("return ", plain[0], indent)
            return
        for part in dict.fromkeys(plain):
            if self._splits(part, _WIDTH // 2):
                yield from self._define("part", part, indent)
        texts = [self.spelt(x) if isinstance(x, ir.Expr) else self._listed(x) for x in parts]
        yield from _statement("return ", listed("(", texts) if texts[1:] else texts[0], "", indent)

    def _named(self, helper: ir.Expr, indent: str) -> Iterator[str]:
        if self._splits(helper, 0):
            yield from self._define("helper", helper, indent)
        for when, names in self._method.cases:
            result = listed("(", (self.spelt(helper), *(word(json.dumps(x)) for x in names)))
            if when is build.TRUE:
                yield from _statement("return ", result, "", indent)
                return
            yield from _statement("if ", self.spelt(when), ":", indent)
            yield from _statement("return ", result, "", indent + _INDENT)
        yield from _statement("return ", self.spelt(helper), "", indent)

    def _listed(self, part: Listed) -> Text:
        bound = Bound(
            {**self._bound.names, ir.EACH: ir.EACH}, {**self._bound.roles, ir.EACH: part.role}
        )
        items = [self._speller(each, bound) for each in part.items]
        group = self._speller.group(part.role)
        if self._roles[part.role].lone:
            group = "[self]" if group == "self.tasks" else f"[{group}]"
        loop = word(f"for {ir.EACH} in {f'reversed({group})' if part.descending else group}")
        return Text((listed("(", items) if items[1:] else items[0], loop), Binding.ATOM, "[", "]")

    def _define(self, stem: str, expr: ir.Expr, indent: str) -> Iterator[str]:
        names = (f"{stem}_{n}" if n > 1 else stem for n in count(1))
        local = next(each for each in names if each not in self._speller.locals.values())
        yield from self._branches(f"{local} = ", expr, indent)
        self._speller.locals[expr] = local

    def _splits(self, expr: ir.Expr, width: int) -> bool:
        """Whether it reads better as `if` statements."""
        is_open = is_op(expr, ir.Operator.IF) and expr not in self._speller.locals
        return is_open and len(str(self.spelt(expr))) > width

    def _branches(self, lead: str, expr: ir.Expr, indent: str) -> Iterator[str]:
        returns, keyword = lead == "return ", "if "
        while self._splits(expr, _WIDTH - len(indent + lead) if keyword == "if " else 0):
            test, then, expr = children(expr)
            yield from _statement("if " if returns else keyword, self.spelt(test), ":", indent)
            yield from self._branches(lead, then, indent + _INDENT)
            keyword = "elif "
        if keyword != "if " and not returns:
            yield f"{indent}else:"
            indent += _INDENT
        yield from _statement(lead, self.spelt(expr), "", indent)


def _repeated_folds(parts: Sequence[ir.Expr], tasks: Sequence[str]) -> list[ir.Fold]:
    """Those that can stand alone and would be written twice, the inner ones first."""
    free, uses = free_variables(*parts), Counter(parts)
    for expr in reversed(free):
        for child in children(expr):
            uses[child] += 1 if isinstance(expr, ir.Fold) else uses[expr]
    folds = (each for each in free if isinstance(each, ir.Fold) and not each.over)
    return [each for each in folds if uses[each] > 1 and free[each].issubset(tasks)]


def _statement(lead: str, text: Text, end: str, indent: str) -> Iterator[str]:
    if len(line := f"{indent}{lead}{text}{end}") <= _WIDTH:
        yield line
    else:
        yield from (
            (text if text.closing else text.bracketed()).within(lead, end).lines(indent, _WIDTH)
        )
