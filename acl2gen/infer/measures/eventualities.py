"""Infers the guides of what is proved from the fairness of moves, and the claims that they need."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from acl2gen.infer import build
from acl2gen.infer.additions import Additions, names_in_use
from acl2gen.infer.measures.mining import variables
from acl2gen.infer.measures.orderings import holds
from acl2gen.infer.measures.pending import EACH, Argued, Help, Pending, by_tasks, place_of
from acl2gen.infer.measures.sampled_steps import Links
from acl2gen.infer.measures.termination import Termination
from acl2gen.infer.measures.workbench import Workbench
from acl2gen.infer.outcome import RANK, Obstacle
from acl2gen.logic.obligation import Obligation
from acl2gen.logic.plans import FREEDOM
from acl2gen.search.moves import waits
from acl2gen.search.refinement import image
from acl2gen.search.states import Array, Frame, States
from acl2gen.smt.liveness import Found, Liveness, written_guide
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.theory import Outcome


def _can_take(system: ir.System, number: int, task: ir.Expr = EACH) -> ir.Expr:
    place, move = system.moves[number]
    return build.and_(
        build.at(system, [place], task), build.substitute(move.unblocked, {ir.SELF: task})
    )


class ByMoves(Pending):
    part = RANK

    def __init__(self, owner: "Eventualities", what: str, written: ir.Guide) -> None:
        super().__init__(owner.bench.theory, what)
        self._owner, self.written = owner, written

    def helps(self, pointers: Sequence[ir.Expr]) -> Iterator[Help]:
        if not (written := self.written.helper):
            return super().helps(pointers)
        return (replace(each, helper=build.canonical(written)) for each in self.offered())

    def offered(self) -> Iterator[Help]:
        system = self.system
        fair = [
            (at, system.steps[place], move)
            for at, (place, move) in enumerate(system.moves)
            if move.fair is not ir.Fairness.NONE and not move.final
        ]
        if steps := [at for at, step, _ in fair if not step.actions]:
            yield Help(build.or_(*(_can_take(system, at) for at in steps)), frozenset(steps))
        for at, step, move in fair:
            if step.actions:
                yield Help(_can_take(system, at), frozenset([at]), (move.shown,))
        if self._owner.has_freedom():
            brisk = build.at(system, (at for at, x in enumerate(system.steps) if x.brisk), EACH)
            yield Help(brisk, self._every_move, rests_on=(FREEDOM,))
        for at, _, move in fair:
            if move.fair is ir.Fairness.STRONG and _can_take(system, at) is not self._at(at):
                yield Help(self._at(at), frozenset([at]), (move.shown,), comes_free=at)
        for earlier in self._owner.liveness.earlier:
            source = earlier.outcome and earlier.outcome.source
            if (
                source
                and earlier.region
                and not source.inferred
                and len(source.tasks) <= len(self.subjects)
            ):
                pending = build.and_(
                    build.not_(build.canonical(source.goal)), build.canonical(earlier.region)
                )
                of_helper = {} if source.tasks[1:] else {ir.SELF: EACH}
                yield Help(
                    build.substitute(pending, of_helper),
                    frozenset(),
                    (source.shown,),
                    (source.name,),
                )

    def _at(self, move: int) -> ir.Expr:
        return build.at(self.system, [self.system.moves[move][0]], EACH)

    def guide(self, argued: Argued) -> ir.Guide:
        lemmas = self._owner.lemmas_for(self)
        named = [
            (when, x, [lemmas[x.comes_free]] if x.comes_free is not None else [])
            for when, x in argued.helps
        ]
        by = tuple((when, name) for when, help, more in named for name in (*help.names, *more))
        rests_on = dict.fromkeys(x for _, help, more in named for x in (*help.rests_on, *more))
        helper = self.written.helper or argued.helper
        return ir.Guide(
            self.written.pending or argued.region,
            argued.rank,
            helper,
            self.written.by or by,
            tuple(rests_on),
        )

    def found(self, guide: ir.Guide) -> Found:
        raise NotImplementedError

    def obligations(self, argued: Argued) -> Sequence[Obligation]:
        return self.found(self.guide(argued)).argument.obligations


class Claimed(ByMoves):
    def __init__(self, owner: "Eventualities", outcome: Outcome) -> None:
        source = outcome.source
        super().__init__(owner, f"{source.shown} is still to be met", source.guide)
        self.outcome, self.subjects = outcome, source.tasks
        self.goal, after = build.canonical(source.goal), build.canonical(source.after or build.TRUE)
        region = build.canonical(source.guide.pending or build.TRUE)
        self.mentions = (self.goal, after, region)
        read = (*self.mentions, *filter(None, [source.guide.helper]))
        self.is_impersonal = not any(map(variables, read))
        self.trigger = build.TRUE if source.guide.pending else after
        self.scope = build.and_(build.not_(self.goal), region)
        if source.stays and any(self._lapses(x.links(self.subjects)) for x in owner.bench.samples):
            self.scope, self.met = build.or_(self.goal, region), self.goal
            self.trigger = build.or_(self.trigger, self.goal)

    def _lapses(self, links: Links) -> bool:
        return bool((holds(self.goal, links.before) & ~holds(self.goal, links.after)).any())

    def found(self, guide: ir.Guide) -> Found:
        outcome = replace(self.outcome, source=replace(self.outcome.source, guide=guide))
        return self._owner.liveness.eventually(outcome, is_stable=self.met is build.FALSE)


class Repeating(ByMoves):
    """Starvation freedom, `recurs`, or a refinement with progress."""

    def __init__(self, owner: "Eventualities", claim: ir.Claim) -> None:
        self._claim, written = claim, written_guide(owner.bench.system, claim)
        self._by_tasks = by_tasks(owner.bench.theory, claim)
        super().__init__(owner, self._by_tasks.what, written)
        maps = self.system.refinements if claim.kind is ir.ClaimKind.REFINEMENT else ()
        self._map = next((each for each in maps if each.name == claim.name), None)
        self._pending: dict[States, Array] = {}

    def _where(self, states: States) -> Array:
        """By task and by state."""
        if self._claim.kind is ir.ClaimKind.RECURS:
            apart = self.system.places_apart(place_of(self.system, self._claim))
            return ~np.isin(states.columns[ir.LOC], apart)
        excused = waits(self.system, states).standing().excused
        if self._map:
            mapped, _ = image(self._map, states, slice(0, states.tasks))
            excused = excused & waits(self._map.spec, mapped).standing().excused
        return ~excused

    def inside(self, frame: Frame) -> Array:
        if frame.states not in self._pending:
            self._pending[frame.states] = self._where(frame.states)
        return self._pending[frame.states][frame.bindings[ir.SELF], frame.rows]

    def ends(self, links: Links) -> Array:
        if self._claim.kind is ir.ClaimKind.RECURS:
            there = build.at(self.system, [place_of(self.system, self._claim)])
            return links.is_own & links.changes & holds(there, links.before)
        return self._by_tasks.ends(links) & links.changes

    def found(self, guide: ir.Guide) -> Found:
        return self._owner.liveness.repeating(self._claim, replace(guide, pending=None))


class Eventualities:
    """Claims come in their order, and each may wait for those that were proved before it."""

    def __init__(self, bench: Workbench, has_freedom: Callable[[], bool]) -> None:
        self.bench, self.has_freedom = bench, has_freedom
        self.liveness = Liveness(bench.theory, bench.attempt, has_freedom)
        self._guides: dict[str, ir.Guide] = {}
        self._lemmas: list[ir.Eventuality] = []
        self._freed: dict[tuple[int, ByMoves | None], str | None] = {}
        """By a strong move: the lemma that it comes free, at all or while a claim is pending."""

    def added_to(self, system: ir.System) -> ir.System:
        return Additions(guides=self._guides, eventualities=tuple(self._lemmas)).added_to(system)

    def claim(self, claim: ir.Claim) -> Obstacle | None:
        if claim.kind is not ir.ClaimKind.EVENTUALLY:
            return self._settle(claim.name, Repeating(self, claim))
        outcome = next(x for x in self.bench.theory.outcomes if x.source.name == claim.name)
        return self._settle(claim.name, Claimed(self, outcome))

    def lemmas_for(self, pending: ByMoves) -> dict[int, str]:
        known = self._freed.items()
        return {move: name for (move, during), name in known if name and during in (None, pending)}

    def _settle(self, name: str, pending: ByMoves) -> Obstacle | None:
        bench, guesses = self.bench, list[Termination]()

        def as_written() -> Obstacle | None:
            found = pending.found(pending.written)
            obstacle = bench.prove(found.argument.obligations, RANK, bool(pending.written.rank))
            if not obstacle:
                self.liveness.accept(found)
            return obstacle

        def inferred() -> Obstacle | None:
            guesses[:] = guesses or [self._guess(pending)]
            if isinstance(argued := bench.confirmed(pending, guesses[0]), Obstacle):
                return argued
            guide = pending.guide(argued)
            self._guides[name] = (
                guide if isinstance(pending, Claimed) else replace(guide, pending=None)
            )
            self.liveness.accept(pending.found(guide))
            return None

        if pending.written.rank:
            return bench.settle([as_written], [])
        obstacle = bench.settle([inferred], [inferred])
        is_plain = obstacle and isinstance(pending, Claimed) and not pending.outcome.source.inferred
        return obstacle if not is_plain or bench.settle([as_written], []) else None

    def _guess(self, pending: ByMoves) -> Termination:
        """One that waits only for strong moves that are shown to come free."""
        helps = self.bench.helps(pending)
        while True:
            found = self.bench.termination(pending, helps)
            used = (help for _, help in found.argued.helps) if found.argued else ()
            vain = next((each for each in used if not self._comes_free(each, pending)), None)
            if not vain:
                return found
            helps = [each for each in helps if each.comes_free != vain.comes_free]

    def _comes_free(self, help: Help, pending: ByMoves) -> bool:
        if (move := help.comes_free) is None or self._lemma(move, None):
            return True
        is_own = pending.is_impersonal or (help.helper is build.SELF and not pending.subjects[1:])
        return is_own and isinstance(pending, Claimed) and self._lemma(move, pending)

    def _lemma(self, move: int, during: Claimed | None) -> bool:
        if during and during.outcome.source.inferred:
            return False
        if (move, during) not in self._freed:
            self._freed[move, during] = None
            system = self.bench.system
            place, step = system.moves[move]
            away = build.not_(build.at(system, [place]))
            goal = build.or_(
                away, build.canonical(step.unblocked), *([during.goal] if during else [])
            )
            name = self._name(f"{step.shown.replace('#', '_')}_comes_free")
            role = next(at for at, each in enumerate(system.roles) if place in each.places)
            owner = ir.Owner(role, name) if system.has_roles else None
            source = ir.Eventuality(
                name, step.span, (ir.SELF,), goal, build.TRUE, False, (), owner, inferred=True
            )
            if not self._settle(name, Claimed(self, self.bench.theory.outcome_of(source))):
                self._freed[move, during] = name
                self._lemmas.append(source)
        return bool(self._freed[move, during])

    def _name(self, stem: str) -> str:
        stem = stem if stem.isidentifier() else "move_comes_free"
        taken = {*names_in_use(self.bench.system), *(each.name for each in self._lemmas)}
        return next(x for n in count(1) if (x := f"{stem}_{n}" if n > 1 else stem) not in taken)
