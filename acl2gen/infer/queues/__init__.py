"""Proves a queue that is held in pointers, by numbering its tasks with a ghost timestamp."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from acl2gen import clock
from acl2gen.diagnostics import Progress
from acl2gen.infer import tuning
from acl2gen.infer.additions import Additions
from acl2gen.infer.outcome import Cause, Found, Prove
from acl2gen.infer.queues.conjectures import conjectures
from acl2gen.infer.queues.houdini import supports
from acl2gen.infer.queues.measures import measures
from acl2gen.infer.queues.order import Queue, find_queue
from acl2gen.logic.progress import system_level_progress
from acl2gen.logic.safety import well_formed_obligations
from acl2gen.smt.proof import Advice, SystemProof
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.theory import Theories

_Result = tuple[Found, SystemProof | None]


@dataclass(frozen=True)
class QueueSearch:
    system: ir.System
    claims: Sequence[ir.Claim]
    budget: float
    progress: Progress
    prove: Prove

    def around(self, general: Callable[[], _Result]) -> _Result:
        """Progress needs the order, so it comes first. Safety seldom does, so it comes last."""
        is_live = any(each.kind is not ir.ClaimKind.INVARIANT for each in self.claims)
        ordered = self._attempt(with_progress=True) if is_live else None
        if ordered and all(map(ordered[1].proves, self.claims)):
            return ordered
        found, proof = general()
        stuck = (x for x, why in found.obstacles.items() if why.cause is not Cause.FALSE)
        if not ordered and any(each.kind is ir.ClaimKind.INVARIANT for each in stuck):
            ordered = self._attempt(with_progress=False)
        if ordered:
            left = [each for each in self.claims if not ordered[1].proves(each)]
            if set(left) < set(found.obstacles):
                obstacles = {each: found.obstacles[each] for each in left}
                return replace(ordered[0], obstacles=obstacles), ordered[1]
        return found, proof

    def _attempt(self, with_progress: bool) -> tuple[Found, SystemProof] | None:
        if not (queue := find_queue(self.system)):
            return None
        self.progress(f"{self.system.name}: numbering the tasks that take {queue.title}")
        if not (guessed := measures(queue) if with_progress else Additions()):
            return None
        with clock.within(clock.left() * tuning.SHARE_OF_TIME_FOR_QUEUE):
            found = self._completed(queue, replace(guessed, timestamp=queue.timestamp))
        if not found:
            return None
        return found, self.prove(found.additions.added_to(self.system), Advice(found.supports))

    def _completed(self, queue: Queue, guessed: Additions) -> Found | None:
        """With the conjectures that the claims and the measures need."""
        every, system = tuple(conjectures(queue)), guessed.added_to(self.system)
        theory = Theories()(replace(system, invariants=(*system.invariants, *every)))
        goals, whole = well_formed_obligations(theory), guessed.system_measures
        if whole.noblk and whole.nstrv and whole.starver:
            argument = system_level_progress(theory, whole.noblk, whole.nstrv, whole.starver)
            goals += argument.obligations
        names = {each.name for each in self.claims if each.kind is ir.ClaimKind.INVARIANT}
        claimed = [each for each in theory.declared if each.name in names]
        effort = self.budget * tuning.RESOURCES_FOR_QUEUE
        if (used := supports(theory, goals, claimed, effort, self.progress)) is None:
            return None
        needed = {name for each in used.values() for name in each}
        additions = replace(guessed, invariants=tuple(x for x in every if x.name in needed))
        named = additions.added_to(self.system).invariants[len(self.system.invariants) :]
        new = {x.name: y.name for x, y in zip(additions.invariants, named, strict=True)}

        def renamed(name: str) -> str:
            stem, slash, rest = name.partition("/")
            return new.get(stem, stem) + slash + rest

        return Found(additions, {}, {renamed(x): tuple(map(renamed, y)) for x, y in used.items()})
