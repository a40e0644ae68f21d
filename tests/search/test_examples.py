"""The worked examples of the language, against the results of other checkers."""

import csv
import json
from pathlib import Path

import pytest

from acl2gen import api
from acl2gen.results import Verdict

FOLDER = Path(__file__).parents[1] / "examples"
with (FOLDER / "expected.tsv").open() as table:
    ROWS = list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))


@pytest.mark.parametrize("row", ROWS, ids=lambda x: f"{x['model']}-{x['tasks']}-{x['settings']}")
def test_an_example_gets_its_expected_results(row):
    settings = {k: int(v) for k, v in (each.split("=") for each in row["settings"].split())}
    depth, expected = settings.pop("depth", None), json.loads(row["results"])
    path = FOLDER / f"{row['model']}.py"
    found = api.check(path, tasks=int(row["tasks"]), settings=settings, depth=depth).systems[-1]
    assert found.explored[0].states == expected.pop("states", found.explored[0].states)
    passed = Verdict.BOUNDED if depth else Verdict.HOLDS
    results = {x.name: len(x.trace.steps) if x.trace else x.verdict for x in found.claims}
    assert {x: "ok" if results[x] is passed else results[x] for x in expected} == expected
