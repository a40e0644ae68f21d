"""What the samples compare: `init`, each move, each claim and each assumption."""

from collections.abc import Mapping

from acl2gen.emitter.sampling.choosing import Choosing
from acl2gen.emitter.sampling.moving import moving_subjects
from acl2gen.emitter.sampling.subject import (
    Fact,
    Output,
    Prediction,
    Records,
    Sample,
    Subject,
    applied,
    record_term,
    truth,
)
from acl2gen.oracle import Blocked, Fields, Pick, Raised
from acl2gen.oracle.encoding import role_ranges
from acl2gen.trusted.meaning import theory as theories
from acl2gen.trusted.meaning.terms import (
    CHOICES,
    FALSE,
    SELF,
    SHARED_OF,
    TASK_AT,
    TASK_COUNT,
    TRUE,
    N,
    Sort,
    Symbol,
    Term,
    W,
    conjoin,
    disjoin,
    negate,
    number,
)
from acl2gen.trusted.meaning.theory import Property, Theory
from acl2gen.trusted.meaning.translate import local_scope

_MANY = 1_000_000


class _Init(Subject):
    """Of a sample's state it reads only the shared fields, for `init-fits`."""

    runs_in_state = False

    def __init__(self, theory: Theory) -> None:
        super().__init__(theory, "init")
        init, args = theory.system.init, (SELF, CHOICES, N)
        self._choosing = Choosing[Fields](theory.translator, init, local_scope(), self._run)
        self.slots, self.reads_state = len(init.choices), bool(theory.restrictions)
        self._raises = applied(theory.init_raises)
        self._first = Records(theory, theory.init_task(*args), theory.init_shared(*args))

    def _run(self, books: Prediction, pick: Pick, pick_item: Pick) -> Fields | Blocked | Raised:
        sample = books.sample
        return self.oracle.run_init(len(sample.state.tasks), sample.tasks[0], pick, pick_item)

    def _fits(self, shared: Term) -> Term:
        restrictions = self.theory.restrictions
        return restrictions[0](SELF, CHOICES, shared, N) if restrictions else TRUE

    def runs(self) -> int:
        return self._choosing.runs

    def modest(self) -> list[Term]:
        return self._choosing.modest()

    def constant_facts(self) -> list[Fact]:
        allows, fixed = Symbol(f"{self.theory.key}/allows", Sort.BOOL), self.theory.system.tasks
        counts = (fixed - 1, fixed, fixed + 1) if fixed else (1, _MANY)
        return [Fact(allows(number(each)), truth(fixed in (None, each))) for each in counts]

    def arrival(self) -> tuple[Term, Term]:
        return conjoin(negate(self._raises), self._fits(SHARED_OF(W))), self._first.task

    def outputs(self, count: int) -> list[Output]:
        returns = negate(self._raises)
        starts = conjoin(returns, self._fits(self._first.shared))
        fits = [(returns, self._fits(SHARED_OF(W)))] * self.reads_state
        return [(TRUE, self._raises), *self._first.outputs(starts), *fits]

    def facts(self, books: Prediction) -> list[Fact]:
        theory, state, [task] = self.theory, books.sample.state, books.sample.tasks
        binding = state.shared if task == len(state.tasks) - 1 else theory.system.common

        def facts_of(fields: Fields | Blocked | Raised) -> list[Fact]:
            if isinstance(fields, Raised):
                return [Fact(self._raises, TRUE)]
            if isinstance(fields, Blocked):
                return [Fact(self._raises, FALSE), Fact(self._fits(self._first.shared), FALSE)]
            facts = [Fact(self._raises, FALSE), *self._first.facts(fields)]
            if theory.restrictions:
                own = record_term(theory, theory.translator.shared, fields)
                agrees = all(fields[name] == state.shared[name] for name in binding)
                facts += Fact(self._fits(own), TRUE), Fact(self._fits(SHARED_OF(W)), truth(agrees))
            return facts

        return self._choosing.compared(books, self._choosing.outcomes(books), facts_of)


class _Allowed(Subject):
    """All the assumptions at once, of all the tasks."""

    def __init__(self, theory: Theory) -> None:
        super().__init__(theory, "which first states are allowed")
        self._allowed = theory.restrictions[-1](W)

    def outputs(self, count: int) -> list[Output]:
        return []

    def cases(self, count: int) -> Mapping[str, Term]:
        holding = {each.name: each.holds(W) for each in self.theory.assumptions}
        found = {f"{count} tasks meet them": conjoin(*holding.values())}
        for name, holds in holding.items():
            others = (each for each in holding.values() if each is not holds)
            found[f"{name} alone fails"] = conjoin(negate(holds), *others)
        return found

    def facts(self, books: Prediction) -> list[Fact]:
        return [Fact(self._allowed, truth(self.oracle.meets_assumptions(books.sample.state)))]


class _Invariant(Subject):
    def __init__(self, theory: Theory, invariant: Property, kind: str = "invariant") -> None:
        super().__init__(theory, f"the {kind} {invariant.name}")
        self.variables, self._name = invariant.tasks, invariant.name
        self._holds = invariant.predicate(*invariant.tasks, W)

    def outputs(self, count: int) -> list[Output]:
        return [(TRUE, self._holds)]

    def facts(self, books: Prediction) -> list[Fact]:
        holds = self.oracle.invariant(self._name, books.sample.state, books.sample.tasks)
        return [Fact(self._holds, truth(holds is True))]


class _Eventuality(Subject):
    def __init__(self, theory: Theory, outcome: theories.Outcome) -> None:
        super().__init__(theory, f"the claim {outcome.source.name}")
        self._claim, self.variables = outcome.source, outcome.goal.params[:-1]
        self._raises = applied(outcome.raises) if outcome.raises else FALSE
        self._goal = outcome.goal(*outcome.goal.params)
        self._trigger = outcome.trigger(*outcome.trigger.params) if outcome.trigger else None

    def outputs(self, count: int) -> list[Output]:
        parts = filter(None, (self._goal, self._trigger))
        return [(TRUE, self._raises), *((negate(self._raises), each) for each in parts)]

    def _applies(self, sample: Sample) -> bool:
        """Of tasks in another role the goal is true, and the trigger may be anything."""
        state, role = sample.state, self._claim.owner.role if self._claim.owner else None
        ranges = role_ranges(self.theory.system, len(state.tasks), state.shared)
        return role is None or all(each in ranges[role] for each in sample.tasks)

    def facts(self, books: Prediction) -> list[Fact]:
        given = self._claim, books.sample.state, books.sample.tasks
        found = [(self._goal, self.oracle.goal(*given))]
        if self._trigger and self._applies(books.sample):
            found.append((self._trigger, self.oracle.trigger(*given)))
        if any(isinstance(value, Raised) for _, value in found):
            return [Fact(self._raises, TRUE)]
        return [Fact(self._raises, FALSE), *(Fact(x, truth(value is True)) for x, value in found)]


class _Map(Subject):
    def __init__(self, theory: Theory, mapping: theories.Mapping) -> None:
        super().__init__(theory, f"the map {mapping.source.name}")
        self._mapping, image = mapping, mapping.image
        self._image = Records(mapping.spec, image.task(SELF, W), image.shared(W))

    def _raises(self, count: int) -> Term:
        raises = self._mapping.raises
        return disjoin(*(raises(number(task), W) for task in range(count))) if raises else FALSE

    def outputs(self, count: int) -> list[Output]:
        raises = self._raises(count)
        return [(TRUE, raises), *self._image.outputs(negate(raises))]

    def facts(self, books: Prediction) -> list[Fact]:
        sample = books.sample
        raises = self._raises(len(sample.state.tasks))
        image = self.oracle.image(self._mapping.source.name, sample.state)
        if isinstance(image, Raised):
            return [Fact(raises, TRUE)]
        facts, task = [Fact(raises, FALSE)], sample.tasks[0]
        if (role := self._mapping.role) and (owner := self._mapping.source.owner):
            state = sample.state
            own = role_ranges(self.theory.system, len(state.tasks), state.shared)[owner.role or 0]
            facts += (
                Fact(role.mover(SELF, W), number(task - own.start)),
                Fact(TASK_COUNT(role.image(W)), number(len(image.tasks))),
            )
            if task not in own:
                return facts
            task -= own.start
            seen = role.image(W)
            parts = Records(self._mapping.spec, TASK_AT(number(task), seen), SHARED_OF(seen))
            return [*facts, *parts.facts({**image.tasks[task], **image.shared})]
        return [*facts, *self._image.facts({**image.tasks[task], **image.shared})]


def subjects(theory: Theory) -> list[Subject]:
    return [
        _Init(theory),
        *moving_subjects(theory),
        *(_Invariant(theory, each) for each in theory.declared),
        *(_Eventuality(theory, each) for each in theory.claimed_outcomes),
        *(_Map(theory, each) for each in theory.mappings),
        *(_Invariant(theory, each, "assumption") for each in theory.assumptions),
        *([_Allowed(theory)] if theory.restrictions else []),
    ]
