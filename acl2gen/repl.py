"""An interactive ACL2, stopped just before one event of a book."""

import math
import os
import re
import signal
import subprocess
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath

from acl2gen.diagnostics import Diagnostic, Progress, UsageError, quiet
from acl2gen.installation import discovery
from acl2gen.trusted.certifier import scripts
from acl2gen.trusted.certifier.audit import build_and_audit
from acl2gen.trusted.certifier.build import Builder
from acl2gen.trusted.certifier.docker import Docker
from acl2gen.trusted.certifier.folder import Folder
from acl2gen.trusted.certifier.job import Job, Launch
from acl2gen.trusted.certifier.local import Local
from acl2gen.trusted.certifier.options import Options

_TOKEN = re.compile(
    r';[^\n]*|#\|.*?\|#|"(?:\\.|[^"\\])*"|#\\.|\|[^|]*\||(?P<bracket>[()])', re.DOTALL
)

_STARTUP = """\
(ld {before} :ld-error-action :return :ld-prompt nil :ld-verbose nil :ld-post-eval-print nil)
(pprogn (princ$ {greeting} (standard-co state) state) (value :invisible))
"""


def open_session(
    out: Path,
    book: str,
    event: str | None = None,
    options: Options | None = None,
    progress: Progress = quiet,
) -> int:
    """Run ACL2 on this terminal with the events of `book` before `event` loaded.

    Without `event`, all but the last are loaded. Returns ACL2's exit status. Raises as `certify`
    does, and `UsageError` if there is no such event or a book that it includes fails.
    """
    options = replace(options or Options(), scheduler=None)
    folder = Folder.read(out)
    if book not in folder.shelf.books:
        raise UsageError(Diagnostic("no-book", f"the manifest in {out} lists no book {book}"))
    before, goal = split(folder.shelf.sources[book].decode(errors="replace"), event)
    includes = folder.shelf.books[book].includes
    prover = discovery.find(options, progress)
    builder = Builder(folder.shelf.only(includes), prover, options, progress, folder.publish)
    build_and_audit(builder)
    for path, built in builder.results.items():
        if built.failure:
            message = f"{book} includes {path}, which fails: {built.failure.message}"
            raise UsageError(
                Diagnostic("failed-book", message, help=f"see {folder.log_path(path)}")
            )

    place = PurePosixPath(book)
    load = {part: scripts.string(f"{part}.lsp") for part in ("before", "goal")}
    greeting = f"\nThe next event of {book} is:\n\n{goal}\n\nTo try it: (ld {load['goal']})\n"
    startup = _STARTUP.format(before=load["before"], greeting=scripts.string(greeting))
    files = builder.files(includes)
    files[str(place.with_name("before.lsp"))] = before.encode()
    files[str(place.with_name("goal.lsp"))] = goal.encode()
    assert isinstance(prover.engine, Local | Docker)
    progress("")
    # Ctrl-C is for ACL2, where it interrupts a proof. Unlike SIG_IGN, a handler is not inherited.
    handler = signal.signal(signal.SIGINT, lambda *_: None)
    try:
        with prover.engine.prepared(Job("", math.inf, files, str(place.parent))) as launch:
            return _converse(launch, startup)
    finally:
        signal.signal(signal.SIGINT, handler)


def _converse(launch: Launch, script: str) -> int:
    """Run ACL2 on the script and then on what the user types, with no time limit.

    The script does not go in ACL2's start-up file, which wrapper scripts often turn off.
    """
    process = subprocess.Popen(
        launch.command, stdin=subprocess.PIPE, cwd=launch.folder, env=launch.environment
    )

    def relay() -> None:
        assert process.stdin
        with suppress(OSError), process.stdin as pipe:
            text = script.encode()
            while text:
                pipe.write(text)
                pipe.flush()
                text = os.read(0, 4096)

    threading.Thread(target=relay, daemon=True).start()
    try:
        return process.wait()
    finally:
        process.terminate()


def split(text: str, event: str | None) -> tuple[str, str]:
    """A book's text before the top-level form that introduces `event`, and that form."""
    forms = list(_forms(text))
    if event is not None:
        name = re.escape(event)
        introduces = re.compile(rf"(?i)\(def[^\s()]*\s+(?:{name}|\|{name}\|)[\s()]")
        forms = [form for form in forms if introduces.search(text, *form)][:1]
    if not forms:
        raise UsageError(Diagnostic("no-event", f"the book has no event {event or 'at all'}"))
    start, end = forms[-1]
    return text[:start], text[start:end]


def _forms(text: str) -> Iterator[tuple[int, int]]:
    depth = start = 0
    for token in _TOKEN.finditer(text):
        if token["bracket"] == "(":
            start = start if depth else token.start()
            depth += 1
        elif token["bracket"] and depth:
            depth -= 1
            if not depth:
                yield start, token.end()
