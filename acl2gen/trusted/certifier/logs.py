"""Reads from ACL2's output why it failed, and what a proof cost.

Nothing here can make a claim certified.
"""

import re
import signal
from dataclasses import dataclass

from acl2gen.trusted.certifier.job import JobOutcome

_ERROR = re.compile(r"(?m)^(?:HARD )?ACL2 (?:Error|ERROR)(?: \[[^\]]*\])? in (.*?):  (.*(?:\n.+)*)")
_EVENT = re.compile(r"\( ?(?:DEF|VERIFY-)[^\s()]* +(\|[^|]*\||[^\s()]+)")
_CHECKPOINT = re.compile(r"(?m)^(?:\[\d+\])?(?:Goal|Subgoal).*\n(.+(?:\n.+)*)")
_ECHOED_EVENT = re.compile(r"(?m)^ACL2 !>>+(\(.*(?:\n +.*)*)")
_RAW_ERROR = re.compile(
    r"(?m)^(?:\*+ ABORTING from raw Lisp \*+\n(?:\*.*\n)*(?:Error: +)?|Error: +|Unhandled )"
    r"(.*(?:\n[^*\n].*){0,4})"
)
_TRUST_NOTE = re.compile(r"TTAG NOTE.*")
_NO_MEMORY = re.compile(
    r"storage for \S+ is exhausted|Heap exhausted|HEAP-EXHAUSTED|Can't allocate|[Oo]ut of memory"
    r"|STORAGE-EXHAUSTED|blocks? exhausted"
)
RAW_LISP_ERROR = "an error in raw Lisp"
_MESSAGE_LIMIT = 400
_CHECKPOINT_LINES = 40


@dataclass(frozen=True)
class BookFailure:
    message: str
    """What happened, as a clause."""
    events: tuple[str, ...] = ()
    """The events that ACL2 names as failing, in lower case, innermost first."""
    checkpoint: str | None = None
    rejected: bool = False
    """Whether ACL2 refused the book, as opposed to being stopped."""


def prover_steps(log: str) -> int:
    counted = re.search(r"Prover steps counted: +(\d+)", log.rpartition("Form:  (CERTIFY-BOOK")[2])
    return int(counted[1]) if counted else 0


def reached_compilation(log: str) -> bool:
    return "* Step 5:  Compile" in log


def lacked_memory(outcome: JobOutcome) -> bool:
    return outcome.status not in (0, None) and _NO_MEMORY.search(outcome.log) is not None


def trust_note(log: str) -> str | None:
    """How ACL2 announces a trust tag, or any other mode in which it may be unsound."""
    found = _TRUST_NOTE.search(log)
    return found[0].strip() if found else None


def interruption(outcome: JobOutcome, timeout: float) -> str | None:
    """What stopped ACL2 from outside the logic, if anything did."""
    if outcome.status is None:
        return f"ACL2 ran past the time limit of {timeout:g} s; raise it with --timeout"
    if lacked_memory(outcome):
        return "ACL2 ran out of memory; raise the limit with --memory"
    if outcome.status == 128 + 9:
        return "ACL2 was killed (SIGKILL), by someone or for want of memory; see --memory"
    if outcome.status - 128 in set(signal.Signals):
        return f"ACL2 was ended by {signal.Signals(outcome.status - 128).name}"
    return None


def explain(outcome: JobOutcome, timeout: float) -> BookFailure:
    """Why a job that was to certify a book did not."""
    current = _ECHOED_EVENT.findall(outcome.log)[-1:]
    if stopped := interruption(outcome, timeout):
        return BookFailure(stopped, _event_names(current)[:1])
    if message := first_error(outcome.log):
        contexts = [context for context, _ in _ERROR.findall(outcome.log)]
        events = _event_names(contexts + current)
        if message.startswith(RAW_LISP_ERROR):
            return BookFailure(message, events)
        return BookFailure(message, events, _checkpoint(outcome.log, current), rejected=True)
    return BookFailure(f"ACL2 exited with status {outcome.status} and wrote no certificate")


def first_error(log: str) -> str | None:
    """The first error message, on one line. ACL2 follows one of the Lisp's with its own."""
    errors = filter(None, (_ERROR.search(log), _RAW_ERROR.search(log)))
    found = min(errors, key=re.Match.start, default=None)
    if not found:
        return None
    message = " ".join(found.groups()[-1].split())
    if found.re is _RAW_ERROR:
        message = f"{RAW_LISP_ERROR}: {message}"
    if message.startswith("See :DOC failure"):
        return "the proof failed"
    return message if len(message) <= _MESSAGE_LIMIT else message[:_MESSAGE_LIMIT] + "..."


def _checkpoint(log: str, current: list[str]) -> str | None:
    """The first key checkpoint. ACL2 prints <GOAL> when that is the event's own formula."""
    section = log.partition("\n*** Key checkpoint")[2].partition("\nACL2 Error")[0]
    goals = [goal for goal in _CHECKPOINT.findall(section) if goal not in ("<GOAL>", "NIL")]
    shown = goals or (current if section else [])
    if not shown:
        return None
    lines = shown[0].splitlines()
    return "\n".join(lines[:_CHECKPOINT_LINES] + ["..."] * (len(lines) > _CHECKPOINT_LINES))


def _event_names(forms: list[str]) -> tuple[str, ...]:
    names = (name.strip("|").lower() for form in forms for name in _EVENT.findall(form))
    return tuple(dict.fromkeys(names))
