"""Compares the CPU time of certification with that of another acl2gen, on the same ACL2.

Each starts with an empty cache, certifies its own library, and then its own books of one model.
The library's figure is that of `setup` without its self-test, which older releases lack.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from measuring import ROOT, empty_cache, measure, print_header, print_row

LIBRARY = """
from acl2gen.trusted.certifier import Options, health
from acl2gen.config import Backend
health.setup(Options(backend=Backend.LOCAL))
"""


def costs(python: Path, model: Path, scratch: Path) -> dict[str, float]:
    scratch.mkdir()
    environment = {"ACL2GEN_CACHE": str(empty_cache(scratch / "cache"))}

    def cpu_seconds(*arguments: object) -> float:
        run = measure([python, *arguments], environment, cwd=scratch)
        if run.status:
            sys.exit(f"{python} {arguments} exited with {run.status}:\n{run.output}")
        return run.cpu_seconds

    library = cpu_seconds("-c", LIBRARY)
    cpu_seconds("-m", "acl2gen", "emit", model)
    books = cpu_seconds("-m", "acl2gen", "certify", "--backend=local")
    return {"the library": library, model.name: books}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the other installation's Python")
    parser.add_argument("model", nargs="?", type=Path, default=ROOT / "models/bakery.py")
    arguments = parser.parse_args()
    model = arguments.model.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        ours = costs(Path(sys.executable), model, Path(scratch, "ours"))
        theirs = costs(arguments.other.absolute(), model, Path(scratch, "theirs"))
    print_header("certifying", "the other, CPU s", "this one, CPU s", "ratio")
    for subject, seconds in ours.items():
        print_row(subject, theirs[subject], seconds, f"{seconds / theirs[subject]:.2f}")


if __name__ == "__main__":
    main()
