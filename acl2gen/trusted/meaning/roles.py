"""The image of one role's tasks, for a refinement that is written on the role."""

from dataclasses import dataclass

from acl2gen.trusted import ir
from acl2gen.trusted.meaning.terms import (
    ADD,
    LE,
    LT,
    MAKE_WORLD,
    NO_RECORD,
    SELF,
    SHARED_OF,
    SUB,
    TASK_COUNT,
    ZERO,
    Defined,
    Sort,
    Term,
    W,
    WorldMap,
    conjoin,
    define,
    number,
    variable,
)
from acl2gen.trusted.meaning.translate import Translator

_WHOLE = variable("whole", Sort.WORLD)


@dataclass(eq=False)
class PartMap(WorldMap):
    """Of a whole world, and of a blank one with as many tasks as the part has."""

    first: Defined


@dataclass(frozen=True, eq=False)
class RoleImage:
    first: Defined
    count: Defined
    mover: Defined
    image: Defined

    def has(self, task: Term) -> Term:
        return conjoin(LE(ZERO, self.mover(task, W)), LT(self.mover(task, W), self.count(W)))


def role_image(system: ir.System, translator: Translator, role: int, whole: WorldMap) -> RoleImage:
    prefix, start, size = whole.name.removesuffix("/image"), ZERO, ZERO
    for each in system.roles[: role + 1]:
        start = size if start is ZERO else ADD(start, size)
        if isinstance(each.size, str):
            size = translator.accessors[each.size](SHARED_OF(W))
        else:
            size = SUB(TASK_COUNT(W), start) if each.size is None else number(each.size)
    name = system.roles[role].name
    first = define(f"{prefix}/first", (W,), start, f"The number of the first of {name}")
    count = define(f"{prefix}/count", (W,), size, "How many they are")
    task = whole.task(ADD(first(_WHOLE), SELF), _WHOLE)
    part = PartMap(
        f"{prefix}/part/image",
        Sort.WORLD,
        define(f"{prefix}/part/task", (SELF, _WHOLE, W), task),
        define(f"{prefix}/part/shared", (_WHOLE, W), whole.shared(_WHOLE)),
        first,
    )
    image = part(W, MAKE_WORLD(count(W), NO_RECORD, NO_RECORD))
    return RoleImage(
        first,
        count,
        define(f"{prefix}/mover", (SELF, W), SUB(SELF, first(W)), "A task's number in the image"),
        define(whole.name, (W,), image, f"The image of {name} alone"),
    )
