"""What each claim asks of the graph, and how its theorem follows from the answer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from acl2gen.emitter.graph.enabling import STEPS, all_stuck, at_ease
from acl2gen.emitter.graph.matches import SpecChoices
from acl2gen.emitter.invariants import invariant_uses
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.endings import Ending, awaiting, repeating
from acl2gen.trusted.meaning.quantifiers import Fold
from acl2gen.trusted.meaning.terms import (
    CHOICE,
    EQUAL,
    FALSE,
    SELF,
    TASK_AT,
    TRUE,
    Defined,
    Sort,
    Term,
    W,
    conjoin,
    define,
    differ,
    disjoin,
    implies,
    negate,
    number,
    substitute,
    subterms,
    variable,
)
from acl2gen.trusted.meaning.theory import Theory
from acl2gen.trusted.stating import statements, theorems
from acl2gen.trusted.stating.events import Definer, Event, call
from acl2gen.trusted.stating.layout import Form, layout
from acl2gen.trusted.stating.theorems import Theorem, and_returns, returns_lemma

W2 = variable("w2", Sort.WORLD)
TASKS = variable("tasks", Sort.LIST)
CHANGES = variable("changes", Sort.BOOL)
_SUBJECT = CHOICE(number(0), TASKS)


@dataclass(frozen=True)
class Arrival:
    """Once it `begins`, there is a world in which it is `met`, or a step that `meets` it."""

    number: int
    tasks: tuple[str, ...] = ("self",)
    begins: Term = TRUE
    met: Term = FALSE
    meets: Term = FALSE
    from_start: bool = False
    stays: bool = False

    @property
    def flags(self) -> tuple[str, str]:
        return ("t" if self.from_start else "nil", "t" if self.stays else "nil")

    @property
    def start(self) -> str:
        return "0" if self.from_start else "time"


@dataclass(frozen=True)
class Question:
    theorem: Theorem
    proof: Sequence[Event]
    first_holds: Term = TRUE
    holds: Term = TRUE
    step_holds: Term = TRUE
    arrival: Arrival | None = None
    library: tuple[str, ...] = ()
    """What the corollaries of the theorem need."""


@dataclass
class Questioner:
    theory: Theory
    prefix: str
    definer: Definer
    home: Callable[[str], str]
    """The path of the book for a theorem, from the name of its usual one."""
    prelude: list[Event] = field(default_factory=list)
    """What must be defined before the questions are."""
    _arrivals: int = 0

    def __call__(self, claim: ir.Claim) -> Question:
        if claim == self.theory.system.well_formed:
            return self._well_formed(claim)
        ask = {
            ir.ClaimKind.INVARIANT: self._invariant,
            ir.ClaimKind.DEADLOCK: self._deadlock,
            ir.ClaimKind.STARVATION: self._starvation,
            ir.ClaimKind.RECURS: self._recurs,
            ir.ClaimKind.REFINEMENT: self._refinement,
            ir.ClaimKind.EVENTUALLY: self._eventually,
        }
        return ask[claim.kind](claim)

    def _own(self, *names: str) -> list[str]:
        return [f"{self.prefix}/{each}" for each in names]

    def _derived(self, theorem: Theorem, uses: Sequence[Form], *rules: str) -> Event:
        form = ("def-graph-theorem", theorem.name, theorem.statement, self.prefix, tuple(uses))
        return replace(theorem.restated(), lisp=layout((*form, *rules)))

    def _arrival(self) -> Arrival:
        self._arrivals += 1
        return Arrival(self._arrivals - 1)

    def _later(self, arrival: Arrival) -> Form:
        tasks = ("list", *arrival.tasks)
        return (*self._own("later"), str(arrival.number), tasks, arrival.flags[1], arrival.start)

    def _arrives(self, arrival: Arrival) -> Form:
        return (
            *(":instance", *self._own("arrives")),
            *(("claim", str(arrival.number)), ("tasks", ("list", *arrival.tasks))),
            *zip(("from-start", "stays"), arrival.flags, strict=True),
            ("time", arrival.start),
        )

    def _witness(self, name: str, arrival: Arrival) -> Event:
        params = (*arrival.tasks, *["time"] * (not arrival.from_start))
        return call("defun-open", name, params, self._later(arrival))

    def _never(self, function: Defined) -> tuple[Term, list[Form]]:
        """That it is false of all distinct tasks, and the instances that say so of named ones."""
        name, tasks = f"{self.prefix}/{function.name.partition('.')[2]}", function.params[:-1]
        body, uses = negate(function(*tasks, W)), list[Form](self._own("always"))
        for depth in reversed(range(len(tasks))):
            outer, var = tasks[:depth], tasks[depth]
            apart = conjoin(*(differ(var, each) for each in outer))
            fold = Fold(
                f"{name}-{depth}", Sort.BOOL, ir.FoldKind.ALL, (*outer, W), var, apart, body
            )
            body = fold(*outer, W)
            uses.append((fold.at.name, ("w", statements.world(self.theory))))
        return body, uses

    def _well_formed(self, claim: ir.Claim) -> Question:
        theorem = theorems.well_formed(self.theory, self.home("invariants"))
        is_total = self.theory.system.brisk and not self.theory.fairness
        rules = self._own("faults", "init-faults", "step-holds", *["move"] * is_total)
        proof = [self._derived(theorem, self._own("any-step"), *rules)]
        return Question(
            theorem, proof, step_holds=differ(W2, W) if self.theory.system.brisk else TRUE
        )

    def _invariant(self, claim: ir.Claim) -> Question:
        stated = next(each for each in self.theory.declared if each.name == claim.name)
        theorem = theorems.invariant(self.theory, stated, self.home("invariants"))
        uses = invariant_uses(stated, f"{self.prefix}/always", statements.world(self.theory))
        return Question(theorem, [theorem.decided(*uses)], holds=stated.holds(W))

    def _deadlock(self, claim: ir.Claim) -> Question:
        theory, ends = self.theory, self.theory.finishing
        theorem = theorems.deadlock(theory, self.home("progress"))
        if theory.fairness and theory.all_halted is theory.fairness.all_stuck:
            halted, uses = all_stuck(theory, self.prefix)
        else:
            halted, uses = theory.all_halted(W), []
        holds = implies(halted, ends.all_finished(W)) if ends else negate(halted)
        return Question(theorem, [theorem.decided(*self._own("always"), *uses)], holds=holds)

    def _repeating(self, theorem: Theorem, ending: Ending, taken: Term) -> Question:
        """`taken` is of `self`, and says which of its steps count."""
        fairness, rests, excused = self.theory.fairness, list[Event](), ending.excused
        assert fairness
        if fairness.at_ease(SELF, W) in subterms(excused):
            test, lemma = at_ease(self.theory, self.prefix)
            excused = substitute(excused, {fairness.at_ease(SELF, W): test(SELF, STEPS, W)})
            rests.append(lemma)
        met, taken = (substitute(each, {SELF: _SUBJECT}) for each in (excused, taken))
        arrival = replace(self._arrival(), met=met, meets=conjoin(EQUAL(SELF, _SUBJECT), taken))
        uses = ((":instance", each.name, ("time", self._later(arrival))) for each in rests)
        witness = f"{ending.prefix}/end"
        last = self._derived(theorem, (self._arrives(arrival), *uses), witness)
        return Question(theorem, [*rests, self._witness(witness, arrival), last], arrival=arrival)

    def _starvation(self, claim: ir.Claim) -> Question:
        theory = self.theory
        theorem = theorems.starvation(theory, self.home("progress"))
        if not theory.system.brisk:
            ending = repeating(theory, claim)
            return self._repeating(theorems.by_moves(theorem, ending), ending, CHANGES)
        arrival = replace(self._arrival(), meets=conjoin(EQUAL(SELF, _SUBJECT), differ(W2, W)))
        witness = f"{theory.key}/next-step"
        uses = (
            self._arrives(arrival),
            (":instance", witness, ("later", self._later(arrival))),
            (":instance", f"{theory.key}/run/steps", ("time", (witness, "self", "time"))),
        )
        return Question(theorem, [self._derived(theorem, uses)], arrival=arrival)

    def _recurs(self, claim: ir.Claim) -> Question:
        theory, system = self.theory, self.theory.system
        place = [step.name for step in system.steps].index(claim.name)
        theorem = theorems.recurs(theory, place, self.home("progress"))
        if not system.brisk or system.places_apart(place):
            ending, taken = repeating(theory, claim), theory.at(place, TASK_AT(SELF, W))
            return self._repeating(
                theorems.by_moves(theorem, ending), ending, conjoin(taken, CHANGES)
            )
        there = conjoin(EQUAL(SELF, _SUBJECT), theory.at_recurring[place](_SUBJECT, W))
        arrival, witness = replace(self._arrival(), meets=there), f"{theorem.name}/later"
        proof = [
            self._witness(witness, arrival),
            self._derived(theorem, [self._arrives(arrival)], witness),
        ]
        return Question(theorem, proof, arrival=arrival)

    def _eventually(self, claim: ir.Claim) -> Question:
        ending = awaiting(self.theory, claim)
        outcome = ending.outcome
        assert outcome
        theorem = theorems.eventually(ending, self.home("progress"))
        tasks = [CHOICE(number(each), TASKS) for each in range(len(ending.subjects))]
        apart = (differ(each, other) for at, each in enumerate(tasks) for other in tasks[:at])
        arrival = replace(
            self._arrival(),
            tasks=tuple(each.head.name for each in ending.subjects),
            begins=conjoin(*apart, outcome.trigger(*tasks, W) if outcome.trigger else TRUE),
            met=outcome.goal(*tasks, W),
            from_start=not outcome.trigger,
            stays=outcome.source.stays,
        )
        witness = f"{theorem.name}/later"
        proof = [
            self._witness(witness, arrival),
            self._derived(theorem, [self._arrives(arrival)], witness),
        ]
        if not (outcome.raises and (returns := statements.never_raises(ending))):
            return Question(theorem, proof, arrival=arrival)
        holds, uses = self._never(outcome.raises)
        named = [(x.head.name, y) for x, y in zip(ending.tasks, arrival.tasks, strict=True)]
        uses[1:] = [(*each, *named[: len(named) - at]) for at, each in enumerate(uses[1:])]
        lemma = f"{ending.prefix}/returns-always"
        whole, joining = theorems.and_claim_returns(theorem, ending)
        proof += (call("defthm-decided", lemma, returns, ":use", tuple(uses)), *joining)
        return Question(whole, proof, holds=holds, arrival=arrival)

    def _refinement(self, claim: ir.Claim) -> Question:
        theory = self.theory
        mapping = next(each for each in theory.mappings if each.source.name == claim.name)
        name, role = mapping.prefix.rpartition(".")[2], mapping.role
        keeps_moving = mapping.source.progress and theory.system.brisk
        book = self.home(f"refines-{name}")
        whole = theorem = theorems.refinement(theory, mapping, book, may_stop=not keeps_moving)
        match = SpecChoices(mapping.spec, f"{self.prefix}/{name}/spec")
        self.prelude += match.events(self.definer)
        seen, next_seen = mapping.seen(W), mapping.seen(W2)
        leads = match.leads(role.mover(SELF, W) if role else SELF, seen, next_seen)
        body = disjoin(EQUAL(next_seen, seen), leads)
        follows = define(f"{self.prefix}/{name}/follows", (SELF, W, W2), body)
        uses, proof, arrival = list[Form](self._own("always")), list[Event](), None
        rules = [*self._own("first-holds", "step-holds"), follows.name, *match.rules]
        if keeps_moving:
            meets = conjoin(EQUAL(SELF, _SUBJECT), differ(next_seen, seen))
            arrival = replace(self._arrival(), meets=meets)
            rules.append(f"{theorem.name}/later")
            proof.append(self._witness(rules[-1], arrival))
            uses.append(self._arrives(arrival))
        proof.append(self._derived(theorem, uses, *rules))
        if not role:
            names = (theorem.name, theory.key, mapping.spec.key, mapping.prefix)
            proof.append(call("note-image-run", *names, *(":progress", "t") * keeps_moving))
        if mapping.source.progress and not keeps_moving:
            ending = repeating(theory, claim)
            statement = statements.repeats(ending, mapping.image)
            lemma = replace(theorem, name=f"{mapping.prefix}/keeps-moving", statement=statement)
            moves = self._repeating(lemma, ending, differ(next_seen, seen))
            whole, both = theorems.and_moves(theorem, ending, mapping)
            proof, arrival = [*proof, *moves.proof, both], moves.arrival
        holds = TRUE
        if mapping.raises:
            holds, uses = self._never(mapping.raises)
            name, returns = returns_lemma([mapping]), statements.map_returns(theory, [mapping])
            proof.append(call("defthm-decided", name, returns, ":use", tuple(uses)))
        whole, joining = and_returns(whole, theory, [mapping])
        library = ("role-simulation" if role else "refinement",)
        first, step = match.is_first(seen), follows(SELF, W, W2)
        return Question(whole, [*proof, *joining], first, holds, step, arrival, library)
