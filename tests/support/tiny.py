"""Output folders with tiny hand-written books, and ways to run acl2gen on them."""

import json
import os
import shlex
import signal
import subprocess
import sys
import time
from dataclasses import replace

import psutil

from acl2gen.results import Verdict
from acl2gen.trusted import manifest
from acl2gen.trusted.ir import ClaimKind
from acl2gen.trusted.manifest import Book, ClaimEntry, Manifest, Origin, SystemEntry, digest

DOUBLE = "(defun double (x) (* 2 (nfix x)))"
TRUE = "(<= 0 (double x))"
FALSE = "(< 0 (double x))"
GREEDY = "(value-triple (integer-length (ash 1 (ash 1 33))))"
ENDLESS = """(defun spin (n) (declare (xargs :mode :program))
  (if (< 99 n) 0 (+ (spin (+ n 1)) (spin (+ n 1)))))
(value-triple (spin 0))"""


def theorem(name, statement):
    return f"(defthm {name} {statement} :rule-classes nil)"


class Project:
    """A model file, and in build/books a system `lock` with one definition."""

    def __init__(self, root):
        self.root = root
        self.out = root / "build" / "books"
        self.books, self.texts, self.systems = [], {}, {}
        root.mkdir(parents=True, exist_ok=True)
        (root / "model.py").write_text("# A model.\n")
        self.system("lock")

    def system(self, key, definition=DOUBLE):
        self.systems[key] = SystemEntry(
            key, key.title(), "model.py", "task-level", (definition,), ()
        )
        return self.book(f"{key}/definitions.lisp", definition)

    def book(self, path, events, includes=(), origins=None, header=""):
        folder = path.rpartition("/")[0]
        forms = [f'(include-book "{os.path.relpath(it, folder)[:-5]}")' for it in includes]
        self.texts[path] = "\n".join([header, '(in-package "ACL2")', *forms, events, ""])
        self.books = [book for book in self.books if book.path != path]
        system = None if folder == "acl2gen" else folder
        self.books.append(Book(path, tuple(includes), system, origins or {}))
        return self

    def claim(self, name, statement=TRUE, *, events=None, system="lock", includes=(), **entry):
        """A claim with a book of its own. `events` replaces the book's theorem."""
        path = f"{system}/{name}.lisp"
        origins = {name: Origin(f"{name} is preserved", "model.py", 7)}
        includes = [f"{system}/definitions.lisp", *includes]
        self.book(path, events or theorem(name, statement), includes, origins)
        return self.entry(name, system, book=path, theorem=name, statement=statement, **entry)

    def entry(self, name, system="lock", verdict=Verdict.PROVED, place="claims", **entry):
        claim = ClaimEntry(ClaimKind.INVARIANT, name, "model.py", 3, verdict, **entry)
        others = [it for it in getattr(self.systems[system], place) if it.name != name]
        self.systems[system] = replace(self.systems[system], **{place: (*others, claim)})
        return self

    def emit(self):
        for path, text in self.texts.items():
            (self.out / path).parent.mkdir(parents=True, exist_ok=True)
            (self.out / path).write_text(text)
        record = Manifest(
            {"acl2gen": "0", "z3": "0"},
            "../..",
            {"model.py": digest((self.root / "model.py").read_bytes())},
            {path: digest(text.encode()) for path, text in self.texts.items()},
            tuple(self.books),
            tuple(self.systems.values()),
        )
        (self.out / manifest.FILE_NAME).write_text(manifest.dumps(record))
        return self

    def start(self, *arguments, **variables):
        return start(self.root, "certify", "--json", *arguments, **variables)

    def certify(self, *arguments, **variables):
        return finish(self.start(*arguments, **variables))


def start(folder, *arguments, **variables):
    return subprocess.Popen(
        [sys.executable, "-m", "acl2gen", *map(str, arguments)],
        cwd=folder,
        env=os.environ | {name: str(value) for name, value in variables.items()},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background jobs inherit an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def finish(process, timeout=300):
    """The exit status and the JSON document of a run."""
    try:
        stdout, stderr = process.communicate(timeout=timeout)
    finally:
        process.kill()
    assert "Traceback" not in stderr
    return process.returncode, json.loads(stdout)


def claims(document):
    return {it["name"]: it for system in document["systems"] for it in system["claims"]}


def verdicts(document):
    return {name: claim["verdict"] for name, claim in claims(document).items()}


def until(condition, seconds=60):
    """Wait for `condition` to give something true, and return it."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


def processes_in(folder):
    """The live processes whose working directory is in `folder`."""
    everyone = psutil.process_iter(["cwd"])
    return [it for it in everyone if (it.info["cwd"] or "").startswith(str(folder))]


def proving(scratch, book="lock"):
    """Wait for an ACL2 that is at work on the endless book, and return its process."""
    await_spinning(scratch)
    return next(it for it in processes_in(scratch) if it.info["cwd"].endswith(book))


def await_spinning(scratch):
    until(lambda: any(b"(SPIN 0)" in log for log in _logs(scratch)))


def _logs(scratch):
    for path in scratch.glob("*/log"):
        try:
            yield path.read_bytes()
        except FileNotFoundError:
            continue


def script(path, *lines):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(["#!/bin/sh", *lines, ""]))
    path.chmod(0o755)
    return path


def intercepting(path, action, before="(certify-book"):
    """An ACL2 that runs the shell command `action` before each script that has that text."""
    return script(
        path,
        "input=$(cat)",
        f'case "$input" in *"{before}"*) {action};; esac',
        f'printf "%s\\n" "$input" | {shlex.quote(os.environ["ACL2"])}',
    )
