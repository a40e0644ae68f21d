"""The IR's meaning, written as plainly as possible, and its comparison with CPython's."""

import operator
from contextlib import suppress
from functools import lru_cache, partial
from itertools import permutations, product, zip_longest

from acl2gen.oracle import Blocked, Oracle, Raised, Unreached
from acl2gen.oracle.choices import explore, lowest
from acl2gen.oracle.encoding import role_ranges
from acl2gen.results import State
from acl2gen.trusted import ir
from acl2gen.trusted.ir import FoldKind, Operator
from acl2gen.trusted.ir.walk import children, free_variables, nodes
from tests.support.straight import StraightRun, initial_states, perturbed

WIDTH = 3
RAISES = "raises"
UNREAD = 17
"""The value of a choice that is not made."""
OPERATORS = {
    Operator.NOT: operator.not_,
    Operator.AND: lambda *args: all(args),
    Operator.OR: lambda *args: any(args),
    Operator.IF: lambda test, then, otherwise: then if test else otherwise,
    Operator.EQ: operator.eq,
    Operator.LT: operator.lt,
    Operator.LE: operator.le,
    Operator.ADD: operator.add,
    Operator.SUB: operator.sub,
    Operator.MUL: operator.mul,
    Operator.DIV: lambda a, b: a // b if b else 0,
    Operator.MOD: lambda a, b: a % b if b else a,
}
FOLDS = {
    FoldKind.ANY: any,
    FoldKind.ALL: all,
    FoldKind.SUM: sum,
    FoldKind.MAX: lambda found: max(found, default=0),
    FoldKind.MIN: lambda found: min(found, default=0),
}


def member(held, cell):
    return cell if held is ir.INT else held.members[cell]


def as_dict(held, rows):
    return {row[: len(held.keys)]: row[len(held.keys) :] for row in rows}


def as_rows(table):
    return tuple(sorted(keys + values for keys, values in table.items()))


def union(held, tables):
    """Of two rows with the same keys, the earlier: Python would keep the later."""
    return as_rows(as_dict(held, [row for each in reversed(tables) for row in each]))


@lru_cache(maxsize=1024)
def scopes_of(root):
    return sorted(free_variables(root)[root])


def evaluate(root, state, variables, chosen=(), folds=None):
    """An expression's value, with an enum's member as its name."""
    known, folds = {}, {} if folds is None else folds

    def value(expr):
        if expr not in known:
            known[expr] = fold(expr) if isinstance(expr, ir.Fold) else compute(expr)
        return known[expr]

    def fold(expr):
        """One inside another is not computed anew for turns that it cannot tell apart."""
        key = (expr, *(variables[name] for name in scopes_of(expr)))
        if key not in folds:
            folds[key] = compute(expr)
        return folds[key]

    def compute(expr):
        match expr:
            case ir.Const(type=ir.EnumType(members=members)):
                return members[expr.value]
            case ir.Const():
                return expr.value
            case ir.Var():
                return variables[expr.name]
            case ir.Count():
                return len(state.tasks)
            case ir.Read():
                # Out of range is unspecified: this differs from Python's wrap-around on purpose.
                task = value(expr.task)
                return state.tasks[task if 0 <= task < len(state.tasks) else 0][expr.field]
            case ir.ReadShared():
                return state.shared[expr.field]
            case ir.Chosen():
                return chosen[expr.slot]
            case ir.Named():
                return value(expr.value)
            case ir.Op():
                return OPERATORS[expr.operator](*[value(arg) for arg in expr.args])
            case ir.Key():
                return member(expr.type, variables[expr.row][expr.column])
            case ir.Fold():
                assert expr.var not in variables
                every = table(expr.over) if expr.over else range(len(state.tasks))
                scopes = [variables | {expr.var: each} for each in every]
                kept = [
                    scope for scope in scopes if evaluate(expr.where, state, scope, chosen, folds)
                ]
                found = [evaluate(expr.body, state, scope, chosen, folds) for scope in kept]
                return (
                    union(expr.type, found)
                    if expr.kind is FoldKind.UNION
                    else FOLDS[expr.kind](found)
                )
            case ir.Empty():
                return ()
            case ir.Positions():
                return tuple((at,) for at in range(value(expr.length)))
            case ir.Put():
                return as_rows(table(expr.table) | {cells(expr.keys): cells(expr.values)})
            case ir.Drop():
                return as_rows(
                    {k: v for k, v in table(expr.table).items() if k != cells(expr.keys)}
                )
            case ir.Merge():
                return as_rows(table(expr.first) | table(expr.second))
            case ir.Has():
                return cells(expr.keys) in table(expr.table)
            case ir.Get():
                row = table(expr.table).get(cells(expr.keys))
                return member(expr.type, row[expr.column] if row else 0)
        return len(value(expr.table))

    def table(expr):
        return as_dict(expr.type, value(expr))

    def cells(exprs):
        return tuple(
            value(x) if x.type is ir.INT else x.type.members.index(value(x)) for x in exprs
        )

    return value(root)


def raises(hazards, state, variables, chosen=()):
    return any(evaluate(each.condition, state, variables, chosen) for each in hazards)


def sequences(action, state, task):
    """Each way to make the choices."""
    me, found = {ir.SELF: task}, [()]
    for choice in action.choices:
        longer = []
        for made in found:
            options = ()
            if choice.among:
                held, start = choice.among.type.keys[choice.column], len(made) - choice.column
                if evaluate(choice.when, state, me, made):
                    rows = evaluate(choice.among, state, me, made)
                    named = {tuple(map(member, choice.among.type.keys, row)) for row in rows}
                    options = {
                        x[choice.column] for x in named if x[: choice.column] == made[start:]
                    }
                options = sorted(options) or [UNREAD if held is ir.INT else held.members[-1]]
            elif evaluate(choice.when, state, me, made):
                low = evaluate(choice.low, state, me, made)
                high = evaluate(choice.high, state, me, made) if choice.high else low + WIDTH - 1
                options = range(low, high + 1)
                assert options or raises(action.hazards, state, me, (*made, *[low] * 250))
            longer += [(*made, option) for option in options or [UNREAD]]
        found = longer
    return found


def effects(action, state, task):
    """For each way to choose: `RAISES`, None where a wait is false, or the updates and writes."""
    me = {ir.SELF: task}
    for made in sequences(action, state, task):
        if raises(action.hazards, state, me, made):
            yield RAISES
        elif action.passes and not evaluate(action.passes, state, me, made):
            yield None
        else:
            updates = {name: evaluate(x, state, me, made) for name, x in action.updates.items()}
            scopes = [me | {ir.TARGET: each} for each in range(len(state.tasks))]
            writes = [
                {name: evaluate(x, state, scope, made) for name, x in action.writes.items()}
                for scope in scopes
            ]
            yield updates, writes


def outcomes(action, state, task):
    """The updates that each sequence of choices makes, or `RAISES`."""
    return [x if x is RAISES else x[0] for x in effects(action, state, task) if x]


def updated(state, task, updates, writes=()):
    tasks = [old | new for old, new in zip_longest(state.tasks, writes, fillvalue={})]
    tasks[task] = {name: updates.get(name, old) for name, old in state.tasks[task].items()}
    return State(tuple(tasks), {name: updates.get(name, old) for name, old in state.shared.items()})


def step_of(system, state, task):
    return next(step for step in system.steps if step.name == state.tasks[task][ir.LOC])


def results(move, state, task):
    """What each way to choose leads to: a state, `RAISES`, or None where the move is cancelled."""
    me = {ir.SELF: task}
    if raises(move.guard_hazards, state, me):
        return [RAISES]
    if move.final or not evaluate(move.guard, state, me):
        return [None]
    found = effects(move.action, state, task)
    return [each if each in (RAISES, None) else updated(state, task, *each) for each in found]


def successors(system, state, task):
    moves = step_of(system, state, task).moves
    return [each for move in moves for each in results(move, state, task) if each]


def holds(invariant, state, tasks):
    scope = dict(zip(invariant.tasks, tasks, strict=True))
    return all(evaluate(clause, state, scope) for clause in invariant.clauses)


def starts(system, count):
    """Each initial state, or `RAISES`."""
    blank = State(({},) * count, {})
    alone = [outcomes(system.init, blank, task) for task in range(count)]
    if any(RAISES in each for each in alone):
        return RAISES
    distinct = [{repr(x): x for x in each}.values() for each in alone]
    return [
        state
        for tasks in product(*distinct)
        if all(each[name] == tasks[0][name] for each in tasks for name in system.common)
        for state in [Oracle(system).assemble(tasks)]
        if all(
            holds(each, state, chosen)
            for each in system.assumptions
            for chosen in permutations(range(count), len(each.tasks))
        )
    ]


def random_state(system, count, random, integers=(-3, -2, -1, 0, 0, 1, 1, 2, 3)):
    """Of a system with no `facts`."""

    def pick(fields):
        domains = {ir.INT: integers, ir.BOOL: (False, True)}
        return {f.name: random.choice(domains.get(f.type) or f.type.members) for f in fields}

    return State(tuple(pick(system.fields) for _ in range(count)), pick(system.shared))


def spelled(results):
    """As text, so that True differs from 1."""

    def text(each):
        if isinstance(each, State):
            return repr([text(x) for x in (*each.tasks, each.shared)])
        return repr(sorted(each.items()))

    return {
        RAISES if each is RAISES or isinstance(each, Raised) else text(each) for each in results
    }


def assert_move_agrees(system, state, task, number):
    """Its outcomes are CPython's, and what proofs take on trust is true. Gives those outcomes."""
    move, me = step_of(system, state, task).moves[number], {ir.SELF: task}
    found, where = results(move, state, task), (move.name, state, task)
    expected = Oracle(system).successors(state, task, WIDTH, number)
    assert spelled(filter(None, found)) == spelled(expected), where
    if move.final or RAISES in found:
        return expected
    is_unblocked, changes = evaluate(move.unblocked, state, me), [x != state for x in expected]
    assert is_unblocked or not any(changes), where
    if move.exact and all(each.high or each.among for each in move.action.choices):
        assert is_unblocked == any(changes), where
    own = [x and (x.tasks[task], x.shared) != (state.tasks[task], state.shared) for x in found]
    assert move.may_stutter or False not in own, where
    assert not (move.brisk and is_unblocked) or all(own), where
    assert not (move.brisk and move.fair is ir.Fairness.NONE), where
    if move.blocker:
        pairs = [me | {ir.OTHER: other} for other in range(len(state.tasks)) if other != task]
        is_blocked = any(evaluate(move.blocker, state, pair) for pair in pairs)
        assert is_blocked != evaluate(move.guard, state, me), where
    return expected


def assert_task_agrees(system, state, task):
    step, me = step_of(system, state, task), {ir.SELF: task}
    for number in range(len(step.moves)):
        assert_move_agrees(system, state, task, number)
    if step.actions:
        is_unblocked = any(evaluate(each.unblocked, state, me) for each in step.actions)
        assert evaluate(step.unblocked, state, me) == is_unblocked
        assert step.exact == all(each.exact for each in step.actions) and not step.brisk


def assert_agrees_with_cpython(system, state):
    for task in range(len(state.tasks)):
        assert_task_agrees(system, state, task)
    assert_claims_agree(system, state)


def assert_claims_agree(system, state):
    oracle, everyone = Oracle(system), range(len(state.tasks))
    for task, fact in product(everyone, system.facts):
        assert evaluate(fact, state, {ir.SELF: task}), (state, task)
    for each in (*system.invariants, *system.assumptions):
        for tasks in permutations(everyone, len(each.tasks)):
            expected = oracle.invariant(each.name, state, tasks) is True
            assert holds(each, state, tasks) == expected, (each.name, state, tasks)
    for each in system.eventualities:
        for tasks in permutations(everyone, len(each.tasks)):
            scope = dict(zip(each.tasks, tasks, strict=True))
            expected = [oracle.goal(each, state, tasks)]
            expected += [oracle.trigger(each, state, tasks)] if each.after else []
            is_raised = any(isinstance(x, Raised) for x in expected)
            assert raises(each.hazards, state, scope) == is_raised, (each.name, state, tasks)
            found = [evaluate(x, state, scope) for x in (each.goal, each.after) if x]
            assert is_raised or found == expected, (each.name, state, tasks)
    for each in system.refinements:
        ranges = role_ranges(system, len(everyone), state.shared)
        scopes = [{ir.SELF: task} for task in ranges[each.owner.role if each.owner else 0]]
        image = RAISES
        if not any(raises(each.hazards, state, scope) for scope in scopes):
            views = [{k: evaluate(v, state, s) for k, v in each.image.items()} for s in scopes]
            image = Oracle(each.spec).assemble(views)
        assert spelled([image]) == spelled([oracle.image(each.name, state)]), state
    for name, parts, arity in measures(system) if not system.has_roles else ():
        for tasks in permutations(everyone, arity):
            scope = dict(zip((ir.SELF, ir.OTHER), tasks, strict=False))
            expected = oracle.measure(name, state, tasks)
            found = tuple(evaluate(part, state, scope) for part in parts)
            assert isinstance(expected, Raised) or found == expected, (name, state, tasks)


def measures(system):
    pair, whole = system.task_measures, system.system_measures
    given = [("nlock", pair.nlock, 1), ("noblk", pair.noblk, 2), ("nstrv", pair.nstrv, 2)]
    given += [(name, getattr(whole, name), 1) for name in ("noblk", "nstrv", "starver")]
    given += [(each.name, each.rank, 1) for each in (*system.steps, *system.refinements)]
    return [(name, getattr(m, "parts", (m,)), arity) for name, m, arity in given if m]


def assert_starts_as_in_cpython(system, count):
    """Gives the initial states."""
    oracle, blank = Oracle(system), State(({},) * count, {})
    for task in range(count):
        found = explore(partial(oracle.run_init, count, task), lowest(WIDTH))
        expected = spelled(each for each in found if not isinstance(each, Blocked))
        assert spelled(outcomes(system.init, blank, task)) == expected, (count, task)
    if (found := starts(system, count)) is RAISES:
        return []
    assert spelled(found) == spelled(oracle.initial_states(count, WIDTH))
    if system.has_roles:
        assert spelled(found) == spelled(initial_states(system, count, WIDTH))
    return found


def assert_well_typed(*roots):
    for expr in nodes(*roots):
        types = [child.type for child in children(expr)]
        match expr:
            case ir.Op(operator=Operator.NOT | Operator.AND | Operator.OR):
                assert {expr.type, *types} == {ir.BOOL}
            case ir.Op(operator=Operator.IF):
                assert types == [ir.BOOL, expr.type, expr.type]
            case ir.Op(operator=Operator.EQ):
                assert expr.type is ir.BOOL and types[0] == types[1]
                assert not isinstance(types[0], ir.TableType)
            case ir.Op() | ir.Read():
                assert set(types) == {ir.INT}
            case ir.Fold():
                is_test = expr.kind in (FoldKind.ANY, FoldKind.ALL)
                wanted = (
                    expr.type if expr.kind is FoldKind.UNION else ir.BOOL if is_test else ir.INT
                )
                assert types[:2] == [ir.BOOL, wanted]
            case ir.Put():
                assert types == [expr.type, *expr.type.keys, *expr.type.values]
            case ir.Has() | ir.Get() | ir.Drop():
                assert types[1:] == list(types[0].keys)
        assert type(expr).__module__.startswith("acl2gen.trusted.ir")


def assert_walks_as_in_cpython(system, start, random, length):
    """On a random run, beside coroutines that are never restored, and in states close to it."""
    state, everyone, run = start, range(len(start.tasks)), StraightRun(system, start)
    assert_agrees_with_cpython(system, state)
    for _ in range(length):
        task = random.choice(everyone)
        with suppress(Unreached):
            other = perturbed(system, state, random)
            assert_task_agrees(system, other, task)
            assert_claims_agree(system, other)
        assert_task_agrees(system, state, task)
        if after := run.move(state, task, random):
            assert_claims_agree(system, state := after)


def assert_faithful(system, random, samples=12):
    """The IR is well typed, and means what CPython does with the three least numbers of tasks."""
    for action in (system.init, *(move.action for _, move in system.moves)):
        assert_well_typed(*action.exprs)
        assert action.writes.keys() <= action.updates.keys()
        slots = (each.slot for each in nodes(*action.exprs) if isinstance(each, ir.Chosen))
        assert all(0 <= each < len(action.choices) for each in slots)
    for _, move in system.moves:
        waits = (move.guard, move.unblocked, *(each.condition for each in move.guard_hazards))
        assert_well_typed(*waits)
        assert not any(isinstance(each, ir.Chosen) for each in nodes(*waits))
    has_coroutines = any(step.stack or step.final for step in system.steps)
    for count in [system.tasks] if system.tasks else range(system.fewest, system.fewest + 3):
        found = assert_starts_as_in_cpython(system, count)
        if not (system.facts or system.has_tables or has_coroutines):
            for _ in range(samples):
                assert_agrees_with_cpython(system, random_state(system, count, random))
        elif found:
            assert_walks_as_in_cpython(system, random.choice(found), random, samples)
