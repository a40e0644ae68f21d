"""A compiled system: its fields, steps, claims and proof aids."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

from acl2gen.diagnostics import Span
from acl2gen.trusted.ir.cast import Activation, Parameter, Role
from acl2gen.trusted.ir.expr import Expr, TableType, Type
from acl2gen.trusted.ir.kinds import Variable

LOC = "loc"
"""The first field of every task. Its type lists the steps, in order."""


@dataclass(frozen=True)
class Field:
    name: str
    type: Type
    span: Span


@dataclass(frozen=True)
class Hazard:
    """CPython raises at `span` when `condition` holds, unless an earlier hazard came first."""

    condition: Expr
    reason: str
    span: Span


@dataclass(frozen=True)
class Choice:
    """Any integer from `low` to `high`, made when `when` holds; otherwise it is not read.

    The three may read earlier choices. `choose(a, b, c)` is a choice from 0 to 2.
    """

    when: Expr
    low: Expr
    high: Expr | None
    span: Span
    picks: bool = False
    """Whether it stands for the item that `choose_from` picks, which CPython numbers otherwise."""
    among: Expr | None = None
    """A table. This choice and those that follow it, one for each key, are then the keys of a row.

    They all `pick`, have the types of their columns, and ignore `low` and `high`. Any other values
    fail the action's `passes`, which says that the table has the row.
    """
    column: int = 0

    @property
    def exprs(self) -> Iterator[Expr]:
        return filter(None, (self.when, self.low, self.high, self.among))


@dataclass(frozen=True)
class Action:
    """What task `SELF` does at once. Own and shared fields not in `updates` keep their values."""

    choices: tuple[Choice, ...]
    updates: Mapping[str, Expr]
    hazards: tuple[Hazard, ...]
    passes: Expr | None = None
    """Its waits, but for the step's guard. Where this is false, nothing changes."""
    writes: Mapping[str, Expr] = field(default_factory=dict)
    """The next value of a field of each other task, `TARGET`. These fields are in `updates` too."""

    @property
    def exprs(self) -> Iterator[Expr]:
        yield from (*self.updates.values(), *self.writes.values())
        yield from (each.condition for each in self.hazards)
        yield from (x for each in self.choices for x in each.exprs)
        yield from filter(None, [self.passes])


class Fairness(StrEnum):
    NONE = "none"
    WEAK = "weak"
    STRONG = "strong"


@dataclass(frozen=True)
class Listing:
    """The parts of a measure from `start` to before `stop` are repeated for `EACH` task."""

    start: int
    stop: int
    descending: bool = False
    length: Expr | None = None
    """With one, `EACH` is every position below it, and a shorter measure is a lower one."""


@dataclass(frozen=True)
class Measure:
    """Integers in lexicographic order. Below 0 counts as 0."""

    parts: tuple[Expr, ...]
    span: Span
    helper: Expr | None = None
    """For a rank: it need only fall when this task steps or changes. Without one, `SELF`."""
    listings: tuple[Listing, ...] = ()
    by: tuple[tuple[Expr, str], ...] = ()
    """As in a `Guide`."""


@dataclass(frozen=True)
class Step:
    """A place where a task can be, and the move that it takes there; or one of its `actions`."""

    name: str
    span: Span
    guard: Expr
    """What `SELF` waits for before it chooses. If false, it is blocked, and `action` is not run."""
    guard_hazards: tuple[Hazard, ...]
    blocker: Expr | None
    """When the wait is pairwise or absent: true when the distinct task `OTHER` blocks `SELF`.

    It reads the fields of those two alone, their indices and the task count.
    """
    action: Action
    """Always updates `LOC`."""
    recurs: bool = False
    rank: Measure | None = None
    """For `recurs`: falls at each of the task's other steps."""
    fair: Fairness = Fairness.WEAK
    may_stutter: bool = False
    """Whether its text leaves open that an outcome changes nothing."""
    enabled: Expr | None = None
    """Where the guard does not say it all: whether some choices get through to a change.

    It may be true too often, unless the step is `exact`.
    """
    exact: bool = True
    brisk: bool = True
    """Whether, when it is enabled, it must be taken, and any choices change a scalar field of the
    task, or a shared one."""
    actions: tuple["Step", ...] = ()
    """The moves that a task may take here, in place of `action`."""
    final: bool = False
    """Whether a task here has finished."""
    title: str = ""
    """What the user calls it, where that is not its `name`, which is unique."""
    stack: tuple[Activation, ...] = ()
    """For an `await`: the calls that wait at it, `run` first."""
    sees_own_writes: bool = False
    """Whether `self.tasks` holds the task that moves, and not a view of it from before the move."""

    @property
    def unblocked(self) -> Expr:
        return self.enabled or self.guard

    @property
    def moves(self) -> tuple["Step", ...]:
        return self.actions or (self,)

    @property
    def shown(self) -> str:
        return self.title or self.name


@dataclass(frozen=True)
class Owner:
    """Where a claim of a `System` is written. Of tasks outside its role, it is plainly true."""

    role: int | None
    """The role's position, or None for the system itself, whose claims ignore their one task."""
    method: str


@dataclass(frozen=True)
class Invariant:
    name: str
    span: Span
    tasks: tuple[str, ...]
    """A prefix of `TASKS`: the distinct tasks that it speaks of."""
    clauses: tuple[Expr, ...]
    """Its conjuncts. Where the method could raise, one of them says that it does not."""
    inferred: bool = False
    """An inferred invariant helps the proof and is not a claim."""
    owner: Owner | None = None


@dataclass(frozen=True)
class Guide:
    """What a model writes for the proof of an eventuality, each of its tasks."""

    pending: Expr | None = None
    """True from the trigger until the goal."""
    rank: Measure | None = None
    helper: Expr | None = None
    """The task that lowers the rank."""
    by: tuple[tuple[Expr, str], ...] = ()
    """In each case, the helper's move that does so, or the earlier claim that it waits for."""
    rests_on: tuple[str, ...] | None = None
    """Inference also says which claims the proof uses: earlier ones, and starvation freedom."""


@dataclass(frozen=True)
class Eventuality:
    """That `goal` comes true of every choice of distinct tasks."""

    name: str
    span: Span
    tasks: tuple[str, ...]
    goal: Expr
    after: Expr | None
    """Each state in which this holds is to be followed by the goal. Without it, the first is."""
    stays: bool
    hazards: tuple[Hazard, ...]
    owner: Owner | None = None
    guide: Guide = Guide()
    inferred: bool = False
    """An inferred one helps the proof and is not a claim."""

    @property
    def shown(self) -> str:
        return self.owner.method if self.owner else self.name

    @property
    def claim(self) -> "Claim":
        return Claim(ClaimKind.EVENTUALLY, self.name, self.span)


@dataclass(frozen=True)
class Refinement:
    name: str
    span: Span
    spec: "System"
    image: Mapping[str, Expr]
    """Every field of `spec`, as `SELF` maps to it. Shared ones do not depend on `SELF`."""
    hazards: tuple[Hazard, ...]
    rank: Measure | None
    progress: bool = True
    """Whether the image must keep moving."""
    owner: Owner | None = None
    """On a role: the image is of that role's tasks alone, in order."""


@dataclass(frozen=True)
class TaskMeasures:
    """The task-level theory's measures. `noblk` and `nstrv` read only what a blocker may."""

    nlock: Measure | None = None
    noblk: Expr | None = None
    nstrv: Measure | None = None


@dataclass(frozen=True)
class SystemMeasures:
    """The system-level theory's measures, each of `SELF` and the whole state."""

    noblk: Expr | None = None
    nstrv: Measure | None = None
    starver: Expr | None = None


class ClaimKind(StrEnum):
    INVARIANT = "invariant"
    DEADLOCK = "deadlock"
    STARVATION = "starvation"
    RECURS = "recurs"
    REFINEMENT = "refinement"
    EVENTUALLY = "eventually"

    @property
    def needs_fairness(self) -> bool:
        """Whether such a claim may be about endless runs, which must be fair."""
        return self not in (ClaimKind.INVARIANT, ClaimKind.DEADLOCK)


WELL_FORMED = "well_formed"
"""Names the claim that all others rest on: no step raises."""


@dataclass(frozen=True)
class Claim:
    kind: ClaimKind
    name: str
    span: Span = field(compare=False)


@dataclass(frozen=True, eq=False)
class System:
    name: str
    span: Span
    doc: str
    origin: type
    """The user's class, for CPython to run."""
    fields: tuple[Field, ...]
    shared: tuple[Field, ...]
    init: Action
    """Updates every field, and reads none. Shared fields take the last task's values."""
    steps: tuple[Step, ...]
    invariants: tuple[Invariant, ...]
    refinements: tuple[Refinement, ...]
    progress: bool
    tasks: int | None
    task_measures: TaskMeasures = TaskMeasures()
    system_measures: SystemMeasures = SystemMeasures()
    prefers_system_theory: bool = False
    books: tuple[str, ...] = ()
    """Extra ACL2 books: paths from the model's folder, or `system:NAME` for a community book."""
    hints: Mapping[str, str] = field(default_factory=dict)
    """ACL2 hints, by the name of the obligation that they prove."""
    notes: tuple[str, ...] = ()
    """What the user should know of the model, although it compiles."""
    roles: tuple[Role, ...] = field(default=(), compare=False)
    variables: tuple[Variable, ...] = field(default=(), compare=False)
    """The shared fields, as the user sees them."""
    parameters: tuple[Parameter, ...] = ()
    common: tuple[str, ...] = ()
    """The shared fields to which the `init` of every task must give the same value."""
    assumptions: tuple[Invariant, ...] = ()
    """Only the initial states that meet them count."""
    fewest: int = 1
    """The least number of tasks."""
    facts: tuple[Expr, ...] = ()
    """What is true, of each task `SELF`, in every state that stands for Python values.

    Proofs show that they hold, as they do of the ranges of enums.
    """
    eventualities: tuple[Eventuality, ...] = ()
    guides: Mapping[str, Guide] = field(default_factory=dict)
    """By the name of a claim, `@eventually` aside: for a proof from the fairness of moves."""
    claims_starvation: bool = True
    """Whether `progress` claims more than freedom from deadlock."""
    prints: bool = False
    """Whether the user's code prints or logs."""
    exhausted: frozenset[tuple[str, int, int]] = frozenset()
    """The calls of `any` and `all` that go over a set, and so raise if any item does: the file, and
    the line and column where each ends."""
    strict: bool = False
    """Whether proofs take each guard for all that blocks its step, and show that it is."""
    ghosted: "System | None" = None
    """The same with its ghost fields, and the invariants and measures that read them."""
    plain: "System | None" = None
    """Of a system with ghost fields: the one without. Only that one is searched, and certified."""

    @property
    def real(self) -> "System":
        return self.plain or self

    @property
    def ghosts(self) -> frozenset[str]:
        """The names of its ghost fields."""
        real = {each.name for each in (*self.real.fields, *self.real.shared)}
        return frozenset(each.name for each in (*self.fields, *self.shared)) - real

    @property
    def moves(self) -> tuple[tuple[int, Step], ...]:
        """Every move, with the position of the step at which it is taken."""
        return tuple((at, move) for at, step in enumerate(self.steps) for move in step.moves)

    def places_apart(self, place: int) -> tuple[int, ...]:
        """The steps of the roles that do not have this one."""
        return tuple(x for role in self.roles if place not in role.places for x in role.places)

    @property
    def writes_others(self) -> bool:
        return any(move.action.writes for _, move in self.moves)

    @property
    def brisk(self) -> bool:
        """Whether a task that is not blocked always goes on to change something."""
        return all(step.brisk for step in self.steps) and not self.redirects

    @property
    def redirects(self) -> bool:
        """Whether a move may change the next step of another task."""
        return any(LOC in move.action.writes for _, move in self.moves)

    @property
    def restricts_init(self) -> bool:
        """Whether there is more to an initial state than each task's own `init`."""
        return bool(self.common or self.assumptions or self.fewest > 1 or self.init.passes)

    @property
    def assumed(self) -> tuple[str, ...]:
        """Its assumptions, as reports name them."""
        return tuple(f"{x.name} ({x.span.file}:{x.span.line})" for x in self.assumptions)

    @property
    def has_tables(self) -> bool:
        return any(isinstance(each.type, TableType) for each in (*self.fields, *self.shared))

    @property
    def has_roles(self) -> bool:
        return any(role.name for role in self.roles)

    @property
    def may_be_strict(self) -> bool:
        """Whether only a stutter, which may never happen, keeps its guards from saying it all."""
        is_new = self.restricts_init or self.real.writes_others or self.real.has_tables
        is_plain = not (is_new or self.strict) and not any(
            step.actions or step.final or step.action.passes or step.fair is Fairness.NONE
            for step in self.steps
        )
        return is_plain and any(step.may_stutter for step in self.steps)

    def with_specifications(self, change: Callable[["System"], "System"]) -> "System":
        changed = tuple(replace(each, spec=change(each.spec)) for each in self.refinements)
        return self if changed == self.refinements else replace(self, refinements=changed)

    def strictly(self) -> "System":
        """For proofs that its steps never stutter. That keeps pairwise waits pairwise."""
        steps = tuple(replace(each, enabled=None, exact=True, brisk=True) for each in self.steps)
        return replace(self, steps=steps, strict=True, plain=self.plain and self.plain.strictly())

    @property
    def pairwise(self) -> bool:
        """Whether the task-level theory can describe it."""
        waits_pairwise = all(step.blocker and not step.enabled for step in self.steps)
        apart = not (self.shared or self.writes_others or self.restricts_init)
        return waits_pairwise and apart and self.tasks is None

    @property
    def task_level(self) -> bool:
        return self.pairwise and not self.prefers_system_theory

    @property
    def well_formed(self) -> Claim:
        return Claim(ClaimKind.INVARIANT, WELL_FORMED, self.span)

    @property
    def claims(self) -> tuple[Claim, ...]:
        """What the user claims, in the order of reports. `well_formed` is not among them."""
        progress = (ClaimKind.DEADLOCK, ClaimKind.STARVATION)[: 1 + self.claims_starvation]
        return (
            *(
                Claim(ClaimKind.INVARIANT, invariant.name, invariant.span)
                for invariant in self.invariants
                if not invariant.inferred
            ),
            *(Claim(kind, kind.value, self.span) for kind in progress if self.progress),
            *(Claim(ClaimKind.RECURS, step.name, step.span) for step in self.steps if step.recurs),
            *(Claim(ClaimKind.REFINEMENT, each.name, each.span) for each in self.refinements),
            *(each.claim for each in self.eventualities if not each.inferred),
        )


@dataclass(frozen=True)
class Model:
    """One model file."""

    file: str
    systems: tuple[System, ...]
    sources: Mapping[str, str]
    """The SHA-256 of the file and of each of the user's modules that it imports, by path."""
