"""Times `acl2gen certify`, end to end: cold against warm, and one job against two.

A cold run has a new cache with only the library's certificates, as after `acl2gen setup`. The warm
run follows a cold one with nothing changed.
"""

import argparse
import json
import tempfile
from pathlib import Path

from measuring import acl2gen, correct_models, new_cache, print_header, print_row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=Path, help="by default, the gallery")
    models = parser.parse_args().models or correct_models()
    with tempfile.TemporaryDirectory() as scratch:
        out, seconds = Path(scratch, "books"), {}
        acl2gen("emit", *models, "--out", out)
        books = json.loads((out / "manifest.json").read_text())["books"]
        print(f"{sum(book['system'] is not None for book in books)} generated books\n")
        print_header("run", "jobs", "seconds", "largest process, MB")
        for run, jobs in (("cold", 1), ("cold", 2), ("warm", 2)):
            cache = Path(scratch, f"cache-{jobs}")
            if run == "cold":
                new_cache(cache)
            cost = acl2gen("certify", "--backend=local", "--out", out, "-j", jobs, cache=cache)
            seconds[run, jobs] = cost.seconds
            print_row(run, jobs, cost.seconds, round(cost.megabytes))
    print(f"\nTwo jobs are {seconds['cold', 1] / seconds['cold', 2]:.2f} times as fast as one.")
    print(f"Warm takes {seconds['warm', 2] / seconds['cold', 2]:.3f} of the time of cold.")


if __name__ == "__main__":
    main()
