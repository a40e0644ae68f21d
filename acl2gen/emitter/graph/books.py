"""One book works out the graph. The usual books then draw their theorems from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from acl2gen.book_files import LIBRARY_FOLDER
from acl2gen.emitter.drafts import Draft, Drafter, book_name
from acl2gen.emitter.graph.enabling import STEPS
from acl2gen.emitter.graph.picks import InitPicks, StepPicks
from acl2gen.emitter.graph.questions import CHANGES, TASKS, W2, Arrival, Question, Questioner
from acl2gen.emitter.proofs import ProofWriter
from acl2gen.finite.proof import GraphProof
from acl2gen.finite.survey import MOST_STATES
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.moves import STEP
from acl2gen.trusted.meaning.names import Namespace
from acl2gen.trusted.meaning.terms import (
    CHOICES,
    EQUAL,
    FALSE,
    INTEGERP,
    LE,
    LT,
    NO_RECORD,
    SELF,
    SHARED_OF,
    TASK_AT,
    TRUE,
    ZERO,
    Defined,
    N,
    Term,
    W,
    conjoin,
    define,
    disjoin,
    negate,
    number,
    variable,
)
from acl2gen.trusted.meaning.translate import by_case
from acl2gen.trusted.stating.events import Event, call
from acl2gen.trusted.stating.layout import Form
from acl2gen.trusted.stating.theorems import Theorem

_COMPILED = f'"../{LIBRARY_FOLDER}/graph/cycles.o"'
_CLAIM = variable("claim")
_WORTH_COMPILING = 5_000
"""Options. GCL interprets about so many in the time that it takes to compile."""
_EDGES_PER_OPTION = 10


@dataclass(frozen=True)
class GraphBook:
    draft: Draft
    theorem: Theorem


class GraphBooks:
    def __init__(
        self, drafter: Drafter, proof: GraphProof, definitions: Draft, unchecked: bool
    ) -> None:
        self._drafter, self._proof, self._definitions = drafter, proof, definitions
        self._theory, self._system = proof.theory, proof.theory.system
        self.books: dict[ir.Claim, GraphBook] = {}
        self._draw("graph", [each for each in proof.claims if proof.proves(each)], drafter.path)
        names = Namespace()
        for claim in proof.false if unchecked else ():
            self._draw_alone(f"graph-{names.take(claim.name)}", claim)

    def _draw_alone(self, name: str, claim: ir.Claim) -> None:
        self._draw(name, [claim], lambda _: self._drafter.path(name))

    def _draw(self, name: str, claims: Sequence[ir.Claim], home: Callable[[str], str]) -> None:
        drafter, prefix = self._drafter, f"{self._theory.key}/{name}"
        definer = drafter.definer([self._definitions])
        ask = Questioner(self._theory, prefix, definer, home)
        questions = [ask(each) for each in claims]
        graph = drafter.add_section(
            "graph",
            name,
            definer,
            [self._definitions],
            ("cycles", "graph", *["row-places"] * self._picks_rows()),
            states=f"{self._proof.survey.states:,}",
            **self._events(prefix, definer, ask.prelude, questions),
        )
        by_book: dict[str, list[tuple[ir.Claim, Question]]] = {}
        for claim, question in zip(claims, questions, strict=True):
            by_book.setdefault(question.theorem.book, []).append((claim, question))
        for path, asked in by_book.items():
            draft = drafter.add_section(
                "from-graph",
                book_name(path),
                drafter.definer([graph]),
                [graph],
                [each for _, question in asked for each in question.library],
                theorems=[each for _, question in asked for each in question.proof],
            )
            self.books |= {claim: GraphBook(draft, each.theorem) for claim, each in asked}

    def _picks_rows(self) -> bool:
        system = self._system
        actions = (system.init, *(move.action for _, move in system.moves))
        specs_hold = any(each.spec.has_tables for each in system.refinements)
        return specs_hold or any(choice.among for each in actions for choice in each.choices)

    def _events(
        self, prefix: str, definer: ProofWriter, prelude: list[Event], questions: Sequence[Question]
    ) -> dict[str, list[Event]]:
        system, survey = self._system, self._proof.survey
        steps = StepPicks(self._theory, prefix)
        init = InitPicks(self._theory, prefix, survey.bounds)
        bounded = self._proof.bounded
        arrivals = [each.arrival for each in questions if each.arrival]
        listed = tuple((str(x.number), str(len(x.tasks)), *x.flags) for x in arrivals)
        is_large = survey.options + survey.edges // _EDGES_PER_OPTION > _WORTH_COMPILING
        keys: dict[str, Form | bool] = {
            "tasks": str(system.tasks),
            "limit": str(MOST_STATES),
            "writes": system.writes_others,
            "assumes": system.restricts_init,
            "bounds": (bounded.obligation.conclusion.head.name, bounded.obligation.theorem)
            if bounded
            else (),
            "depth": str(steps.depth),
            "cases": steps.uses(definer.printer),
            "init-depth": str(init.depth),
            "init-uses": init.uses(definer.printer),
            **self._fairness(),
            "claims": listed,
            "compile": is_large and _COMPILED,
        }
        pairs = ((f":{key}", "t" if x is True else x) for key, x in keys.items() if x)
        options = definer.define(*steps.options, *steps.picks, *init.options, init.picks)
        return {
            "options": [
                *prelude,
                *(definer.theorem(bounded, (), None) if bounded else ()),
                *options,
                *definer.define(*self._of_steps(prefix, steps.doubted, init.doubted)),
            ],
            "questions": definer.define(*_asked(prefix, questions), *_awaited(prefix, arrivals)),
            "graph": [call("def-graph", prefix, self._theory.key, *(x for y in pairs for x in y))],
        }

    def _fairness(self) -> dict[str, Form]:
        if not self._theory.fairness:
            return {"fair": ("0",) * self._system.brisk}
        moves = self._theory.all_moves
        fair = {str(at): each.source.fair for at, each in enumerate(moves) if each.is_fair}
        strong = tuple(at for at, each in fair.items() if each is ir.Fairness.STRONG)
        return {"moves": str(len(moves)), "fair": tuple(fair), "strong": strong}

    def _move(self) -> Term:
        """Without fairness to moves, a task that always moves has just the one."""
        theory = self._theory
        if self._system.brisk and not theory.fairness:
            return ZERO
        cases = []
        for place in range(len(self._system.steps)):
            moves = ((x.goes, at) for at, x in enumerate(theory.all_moves) if x.place == place)
            taken = [(goes, number(at)) for goes, at in moves if goes is not FALSE]
            cases.append(
                (theory.at(place, TASK_AT(SELF, W)), by_case([*taken, (TRUE, number(-1))]))
            )
        return by_case([*cases, (TRUE, number(len(theory.all_moves)))])

    def _of_steps(self, prefix: str, doubted: Term, doubted_init: Term) -> list[Defined]:
        theory, system = self._theory, self._system
        move = define(f"{prefix}/move", STEP, self._move(), "The move that is taken, or -1")
        loc = theory.loc(TASK_AT(SELF, W))
        faults = [LT(loc, ZERO), LE(number(len(system.steps)), loc), doubted]
        faults += [theory.raises(*STEP)] * (theory.raises in theory.raising)
        if system.brisk and theory.fairness:
            is_move = conjoin(INTEGERP(move(*STEP)), LE(ZERO, move(*STEP)))
            faults.append(negate(disjoin(theory.blocked(SELF, W), is_move)))
        params = (SELF, CHOICES, N)
        raises = theory.init_raises(*params) if theory.init_raises in theory.raising else FALSE
        is_tidy = TRUE if system.shared else EQUAL(SHARED_OF(W), NO_RECORD)
        return [
            move,
            define(f"{prefix}/faults", STEP, disjoin(*faults)),
            define(f"{prefix}/init-faults", params, disjoin(raises, doubted_init)),
            define(f"{prefix}/is-tidy", (W,), is_tidy),
        ]


def _asked(prefix: str, questions: Sequence[Question]) -> list[Defined]:
    first, every, step = zip(
        *((x.first_holds, x.holds, x.step_holds) for x in questions), strict=True
    )
    return [
        define(f"{prefix}/first-holds", (W,), conjoin(*first), "Of each initial world"),
        define(f"{prefix}/holds", (STEPS, W), conjoin(*every), "Of each world, with its steps"),
        define(f"{prefix}/step-holds", (SELF, W, W2), conjoin(*step), "Of each step"),
    ]


def _awaited(prefix: str, arrivals: Sequence[Arrival]) -> list[Defined]:
    def by_claim(name: str, params: tuple[Term, ...], comment: str) -> Defined:
        cases = [(EQUAL(_CLAIM, number(each.number)), getattr(each, name)) for each in arrivals]
        body = by_case(cases or [(TRUE, FALSE)])
        return define(f"{prefix}/{name}", (_CLAIM, TASKS, *params), body, comment)

    return [
        by_claim("begins", (W,), "Where each claim about endless runs begins to be awaited"),
        by_claim("met", (STEPS, W), "The worlds that end the wait"),
        by_claim("meets", (SELF, CHANGES, W, W2), "The steps that do"),
    ]
