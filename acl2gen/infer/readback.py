"""The states that Z3's models describe, for a fixed number of tasks."""

from collections.abc import Iterator, Mapping, Sequence

from acl2gen.results import Rows
from acl2gen.search.states import States, column_of, states_of
from acl2gen.search.tables import Tables
from acl2gen.smt.grounder import Grounder
from acl2gen.smt.solver import Model
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.tables import GET, HAS, SIZE
from acl2gen.trusted.meaning.terms import EQUAL, LIST, SHARED_OF, TASK_AT, Term, negate, number
from acl2gen.trusted.meaning.theory import Theory

World = Mapping[ir.Field, Sequence[Term]]
"""The value of each field, in each task that has it."""


class Readback:
    def __init__(self, theory: Theory, grounder: Grounder, tasks: int) -> None:
        self._theory, self._unfold, self._tasks = theory, grounder.unfold, tasks

    def world(self, world: Term) -> World:
        system, accessors = self._theory.system, self._theory.translator.accessors
        tasks = [TASK_AT(number(index), world) for index in range(self._tasks)]
        return {
            each: [self._unfold(accessors[each.name](record)) for record in records]
            for fields, records in ((system.fields, tasks), (system.shared, [SHARED_OF(world)]))
            for each in fields
        }

    def states(self, found: Sequence[tuple[Model, World]]) -> States:
        tables, columns = Tables(), {}
        for field in found[0][1]:
            terms = ((model, term) for model, world in found for term in world[field])
            if isinstance(kind := field.type, ir.TableType):
                values = [tables[kind].number_of(self._rows(*each, kind)) for each in terms]
            else:
                values = [int(model(term)) for model, term in terms]
            columns[field.name] = column_of(values, kind).reshape(len(found), -1).T.copy()
        return states_of(self._tasks, columns, tables)

    def _rows(self, model: Model, table: Term, kind: ir.TableType) -> Rows:
        rows = self._unfold.tables.rows(table, len(kind.keys))
        cells = ((*keys, *self._values(table, keys, kind)) for there, keys in rows if model(there))
        return tuple(tuple(int(model(each)) for each in row) for row in cells)

    def _values(self, table: Term, keys: Sequence[Term], kind: ir.TableType) -> list[Term]:
        columns = map(number, range(len(kind.values)))
        return [self._unfold.apply(GET, each, LIST(*keys), table) for each in columns]

    def equations(self, world: World, states: States, row: int) -> Iterator[Term]:
        """That the world is one of the states."""
        for field, terms in world.items():
            for term, value in zip(terms, states.columns[field.name][:, row].tolist(), strict=True):
                if isinstance(kind := field.type, ir.TableType):
                    yield from self._has_just(term, states.tables[kind].listed(value), kind)
                elif kind is ir.BOOL:
                    yield term if value else negate(term)
                else:
                    yield EQUAL(term, number(value))

    def _has_just(self, table: Term, rows: Rows, kind: ir.TableType) -> Iterator[Term]:
        arity, apply = len(kind.keys), self._unfold.apply
        yield EQUAL(apply(SIZE, number(arity), table), number(len(rows)))
        for row in rows:
            keys = [number(each) for each in row[:arity]]
            yield apply(HAS, LIST(*keys), table)
            yield from map(EQUAL, self._values(table, keys, kind), map(number, row[arity:]))
