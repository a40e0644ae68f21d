"""Certifies Sumners' hand-written Bakery book and acl2gen's, with the same ACL2.

His book is workshops/2017/sumners/support/bakery.lisp in the community books (Debian's
acl2-books-source). It takes about ten minutes.
"""

import argparse
import re
import shutil
import tempfile
from pathlib import Path

from measuring import ROOT, Measured, acl2gen, measure, new_cache, print_header, print_row

from acl2gen.config import Backend
from acl2gen.diagnostics import quiet
from acl2gen.installation import discovery
from acl2gen.trusted.certifier import Options, scripts
from acl2gen.trusted.certifier.local import SETTINGS, Local

HEAP_SHARE = "0.1"
"""Of the machine's memory, for his book on GCL, which would otherwise take what it finds."""


def row(name: str, lines: int | str, steps: int | str, *runs: Measured) -> None:
    seconds = sum(run.cpu_seconds for run in runs)
    print_row(name, lines, seconds, round(max(run.megabytes for run in runs)), steps)


def hand_written(book: Path, folder: Path) -> None:
    engine = discovery.find(Options(backend=Backend.LOCAL), quiet).engine
    assert isinstance(engine, Local)
    source = book.read_text()
    in_place = '(include-book "workshops/2017/sumners/support/trans-theory" :dir :system)'
    (folder / "bakery.lisp").write_text(source.replace('(include-book "trans-theory")', in_place))
    event = scripts.certify_event("bakery", compiled=False)
    (folder / "script").write_text(scripts.all_or_fail([event]))
    environment = {**SETTINGS, "GCL_MEM_MULTIPLE": HEAP_SHARE}
    if engine.books:
        environment["ACL2_SYSTEM_BOOKS"] = str(engine.books)
    with (folder / "script").open() as script:
        command = [shutil.which("timeout"), "--signal=KILL", 3600, engine.executable]
        run = measure(command, environment, cwd=folder, stdin=script)
    if run.status:
        raise SystemExit(f"{book} does not certify:\n{run.output[-2000:]}")
    steps = int(re.findall(r"Prover steps counted:\s+(\d+)", run.output)[-1])
    row("hand-written ACL2", source.count("\n"), steps, run)


def generated(name: str, source: str, folder: Path) -> None:
    folder.mkdir()
    model, cache = folder / "bakery.py", new_cache(folder / "cache")
    model.write_text(source)
    emit = acl2gen("emit", model, "--out", folder, cache=cache)
    certify = acl2gen("certify", "--out", folder, "--jobs", 1, "--backend", "local", cache=cache)
    steps = sum(system["prover_steps"] for system in certify.document["systems"])
    row(name, source.count("\n"), steps, emit, certify)
    row("of which `emit`", "", "", emit)


def without_proof(source: str) -> str:
    claims = source.partition("\n    # What follows is the proof's scaffolding")[0]
    return re.sub(r"(?s)    def rank\(.*?\n\n", "", claims).replace(", rank=rank", "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("book", nargs="?", type=Path, help="Sumners' bakery.lisp, to run it too")
    book, source = parser.parse_args().book, (ROOT / "models/bakery.py").read_text()
    print_header("proof", "lines written", "CPU seconds", "MB", "prover steps")
    with tempfile.TemporaryDirectory() as scratch:
        generated("acl2gen, proof written in Python", source, Path(scratch, "written"))
        generated("acl2gen, proof inferred", without_proof(source), Path(scratch, "inferred"))
        if book:
            hand_written(book, Path(scratch))


if __name__ == "__main__":
    main()
