"""Compares the CPU time of certification with that of another acl2gen, on the same ACL2.

Each starts with an empty cache, certifies its own library, and then its own books of one model.
The library's figure is that of the whole of `setup`.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from measuring import ROOT, empty_cache, measure, print_header, print_row


def costs(acl2gen: list[str], model: Path, scratch: Path) -> dict[str, float]:
    scratch.mkdir()
    environment = {"ACL2GEN_CACHE": str(empty_cache(scratch / "cache"))}

    def cpu_seconds(*arguments: object) -> float:
        run = measure([*acl2gen, *arguments], environment, cwd=scratch)
        if run.status:
            sys.exit(f"{acl2gen[0]} {arguments[0]} exited with {run.status}:\n{run.output}")
        return run.cpu_seconds

    library = cpu_seconds("setup", "--backend=local")
    cpu_seconds("emit", model)
    return {"the library": library, model.name: cpu_seconds("certify", "--backend=local")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the other installation's acl2gen command")
    parser.add_argument("model", nargs="?", type=Path, default=ROOT / "models/bakery.py")
    arguments = parser.parse_args()
    model = arguments.model.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        ours = costs([sys.executable, "-m", "acl2gen"], model, Path(scratch, "ours"))
        theirs = costs([str(arguments.other.absolute())], model, Path(scratch, "theirs"))
    print_header("certifying", "the other, CPU s", "this one, CPU s", "ratio")
    for subject, seconds in ours.items():
        print_row(subject, theirs[subject], seconds, f"{seconds / theirs[subject]:.2f}")


if __name__ == "__main__":
    main()
