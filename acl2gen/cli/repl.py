from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path

import click

from acl2gen.cli.options import out_option, prover_options, subcommand
from acl2gen.cli.output import Output
from acl2gen.diagnostics import Diagnostic, UsageError
from acl2gen.repl import open_session
from acl2gen.trusted import manifest
from acl2gen.trusted.certifier import Options


@subcommand
@click.argument("claim")
@out_option
@prover_options("backend", "acl2", "image", "memory")
def command(output: Output, claim: str, out: Path, options: Options) -> int:
    """Open ACL2 with the emitted books loaded up to a claim's theorem.

    CLAIM is a claim's name, such as exclusive or Bakery.starvation, or an obligation's as `explain`
    gives it, such as Bakery.exclusive/preserved.
    """
    if output.json:
        raise UsageError(Diagnostic("usage", "repl is interactive, and has no JSON to print"))
    goals = {f"{system}.{name}": goal for system, name, goal in _goals(manifest.read(out))}
    found = [name for name in goals if claim in (name, name.partition(".")[2])]
    if len(found) != 1:
        short = {name.partition(".")[2]: name for name in goals}
        near = found or [short.get(x, x) for x in get_close_matches(claim, [*goals, *short])]
        advice = f"try {' or '.join(dict.fromkeys(near))}" if near else "see `acl2gen explain`"
        problem = "names several goals" if found else f"names no goal in {out}"
        advice += "" if found else "; a claim that fails has a book only after `emit --unchecked`"
        raise UsageError(Diagnostic("unknown-claim", f"{claim!r} {problem}", help=advice))
    return open_session(out, *goals[found[0]], options, output.progress)


def _goals(record: manifest.Manifest) -> Iterator[tuple[str, str, tuple[str, str]]]:
    """Each goal's system and name, with its book and event."""
    for system in record.systems:
        for entry in (*system.claims, *system.corollaries):
            if entry.book and entry.theorem:
                yield system.name, entry.name, (entry.book, entry.theorem)
        for book in record.books:
            for event, origin in book.events.items():
                name, is_obligation, _ = origin.summary.partition(": ")
                if is_obligation and book.system == system.key:
                    yield system.name, name, (book.path, event)
