"""A trace in the terminal: a column per task, and a row per step with only what changed.

Where the columns would break words, each row is a list instead.
"""

from collections.abc import Iterator

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.measure import Measurement
from rich.table import Table
from rich.text import Text

from acl2gen.report import scenes, text
from acl2gen.report.text import printable
from acl2gen.results import State, Trace, TraceStep, scene_of

_LABEL_WIDTH = len("start")
_GAP = 3
_CYCLE = "cycle"
_STEP_STYLE = "bold"


def render_trace(trace: Trace) -> RenderableType:
    if trace.loop is None:
        return _Steps(trace)
    reasons = map(_plain, text.fairness(trace))
    return Group(_Steps(trace), _plain(describe_loop(trace), "yellow"), *reasons)


class _Steps:
    def __init__(self, trace: Trace) -> None:
        first = scene_of(trace.initial)
        self._headings = [printable(each.name) for each in first.tasks]
        self._headings += ["shared"] * bool(first.shared)
        self._rows = list(_rows(trace))

    def __rich_console__(self, _console: Console, options: ConsoleOptions) -> RenderResult:
        yield self._table(options.max_width)

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        return Measurement.get(console, options, self._table(options.max_width))

    def _table(self, width: int) -> Table:
        in_columns = self._narrowest() <= width
        if in_columns:
            table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        else:
            table = Table.grid(padding=(0, 1))
        table.add_column("step", justify="right", style="dim", no_wrap=True)
        for heading in self._headings if in_columns else ("",):
            table.add_column(Text(heading), overflow="fold")
        for label, cells in self._rows:
            name = Text(label, "not dim bold yellow") if label == _CYCLE else label
            shown = cells if in_columns else [self._listed(cells)]
            table.add_row(name, *shown, style="yellow" if label == _CYCLE else None)
        return table

    def _listed(self, cells: list[Text]) -> Text:
        """The task that steps comes first."""
        named = sorted(zip(self._headings, cells, strict=False), key=lambda x: not _is_step(x[1]))
        return _lines(
            *(Text(f"{name}: ") + Text(" ").join(cell.split()) for name, cell in named if cell)
        )

    def _narrowest(self) -> int:
        """The least width at which no word is broken. Rich narrows the widest columns first."""
        columns = [[heading] for heading in self._headings]
        for _, cells in self._rows:
            for column, cell in zip(columns, cells, strict=False):
                column += cell.plain.split("\n")
        words = (word for column in columns for line in column[1:] for word in line.split())
        longest = max(map(cell_len, (*words, *self._headings)))
        return _LABEL_WIDTH + sum(_GAP + min(longest, max(map(cell_len, x))) for x in columns)


def _is_step(cell: Text) -> bool:
    return any(span.style == _STEP_STYLE for span in cell.spans)


def _rows(trace: Trace) -> Iterator[tuple[str, list[Text]]]:
    yield "start", _beginning(trace.initial)
    state = trace.initial
    for number, (step, effect) in enumerate(scenes.effects(trace)):
        if number == trace.loop:
            yield _CYCLE, _positions(state)
        yield str(number + 1), _changes(state, step, effect)
        state = step.state
    has_places = any(each.at for each in scene_of(state).tasks)
    if trace.steps and (trace.loop == len(trace.steps) or (trace.loop is None and has_places)):
        yield "end", _positions(state)


def describe_loop(trace: Trace) -> str:
    """What happens after a lasso's last step; nothing, for any other trace."""
    last = len(trace.steps)
    if trace.loop is None:
        return ""
    if trace.loop == last and len(trace.states[-1].blocked) == trace.tasks:
        return "Every task is blocked, so the run stays here for ever."
    if trace.loop == last:
        return "No task has to move, so the run may stay here for ever."
    adding = f", and each turn adds {text.shifts(trace)}" * bool(trace.shifts)
    if trace.loop + 1 == last:
        return f"Step {last} repeats for ever{adding}."
    return f"Steps {trace.loop + 1} to {last} repeat for ever{adding}."


def describe_wait(state: State, task: int) -> str:
    """Nothing, if the task can move."""
    tasks = scene_of(state).tasks
    blockers = [tasks[x].name if tasks[x].role else str(x) for x in state.blocked.get(task, ())]
    return f"blocked by {', '.join(blockers)}" if blockers else "blocked" * (task in state.blocked)


def _beginning(state: State) -> list[Text]:
    scene = scene_of(state)
    cells = [
        _lines(_position(state, at), _assignments(scenes.with_locals(each.fields, each.locals)))
        for at, each in enumerate(scene.tasks)
    ]
    return [*cells, _assignments(scene.shared)] if scene.shared else cells


def _positions(state: State) -> list[Text]:
    return [
        _lines(_position(state, task), Text("resting" * (task in state.resting), "dim"))
        for task in range(len(state.tasks))
    ]


def _position(state: State, task: int) -> Text:
    place = scenes.whereabouts(scene_of(state).tasks[task])
    words = "finished" if task in state.finished else place and f"at {place}"
    return _lines(_plain(words), _plain(describe_wait(state, task), "red"))


def _changes(before: State, step: TraceStep, effect: scenes.Effect) -> list[Text]:
    scene = scene_of(before)
    cells = [_change_of_wait(before, step.state, task) for task in range(len(before.tasks))]
    for task, values in effect.others.items():
        written = f"{scenes.assignments(values)} (by {scene.tasks[step.task].name})"
        cells[task] = _lines(_plain(written, "magenta"), cells[task])
    title = _plain(step.step, _STEP_STYLE)
    line = scenes.whereabouts(scene.tasks[step.task]).removeprefix(step.step) if effect.line else ""
    cells[step.task] = _lines(
        Text.assemble(title, _plain(line, "dim")),
        _plain(text.choices(step)),
        _assignments(scenes.with_locals(effect.own, effect.locals)),
        cells[step.task],
    )
    return [*cells, _assignments(effect.shared)] if scene.shared else cells


def _change_of_wait(before: State, after: State, task: int) -> Text:
    if task in after.finished and task not in before.finished:
        return Text("finished", "green")
    if (words := describe_wait(after, task)) == describe_wait(before, task):
        return Text()
    return _plain(words, "red") if words else Text("unblocked", "green")


def _assignments(values: scenes.Values) -> Text:
    """A line each, if there is a collection among them."""
    if all(each.items is None for each in values.values()):
        return _plain(scenes.assignments(values), "cyan")
    return _lines(*(_plain(each, "cyan") for each in scenes.each_assignment(values)))


def _lines(*lines: Text) -> Text:
    return Text("\n").join(line for line in lines if line)


def _plain(words: str, style: str = "") -> Text:
    """The user's words, which must neither be read as markup nor drive the terminal."""
    return Text(printable(words), style)
