"""Compares the CPU time of certification with that of the first release, on the same ACL2.

Each starts with an empty cache, certifies the library as its `setup` does, and then its own books
of one model. The release's `setup` does its whole library. Ours leaves some books until they are
needed, and ends with a self-test, so it has three rows.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from measuring import ROOT, empty_cache, measure, print_header, print_row

CORE = """
from acl2gen.config import Backend
from acl2gen.installation import health
from acl2gen.trusted.certifier import Options
health.setup(Options(backend=Backend.LOCAL))
"""
WHOLE = CORE.replace("health.setup", "health.core = health.library\nhealth.setup")
SETUP = ("-m", "acl2gen", "setup", "--backend=local")


def timer(python: Path, scratch: Path) -> Callable[..., float]:
    """Runs that Python, always on one cache, which starts empty."""
    scratch.mkdir()
    environment = {"ACL2GEN_CACHE": str(empty_cache(scratch / "cache"))}

    def cpu_seconds(*arguments: object) -> float:
        run = measure([python, *arguments], environment, cwd=scratch)
        if run.status:
            sys.exit(f"{python} {arguments} exited with {run.status}:\n{run.output}")
        return run.cpu_seconds

    return cpu_seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the Python of the release's installation")
    parser.add_argument("model", nargs="?", type=Path, default=ROOT / "models/bakery.py")
    arguments = parser.parse_args()
    model = arguments.model.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        theirs = timer(arguments.other.absolute(), Path(scratch, "theirs"))
        ours = timer(Path(sys.executable), Path(scratch, "ours"))
        afresh = timer(Path(sys.executable), Path(scratch, "afresh"))
        library, core = theirs(*SETUP), ours("-c", CORE)
        rows = {
            "the library, as far as `setup` goes": (library, core),
            "that and our self-test": (library, core + ours(*SETUP)),
            "the whole library": (library, afresh("-c", WHOLE)),
        }
        for each in (theirs, ours):
            each("-m", "acl2gen", "emit", model)
        certify = ("-m", "acl2gen", "certify", "--backend=local")
        rows[model.name] = theirs(*certify), ours(*certify)
    print_header("certifying", "the release, CPU s", "this one, CPU s", "ratio")
    for subject, (old, new) in rows.items():
        print_row(subject, old, new, f"{new / old:.2f}")


if __name__ == "__main__":
    main()
