"""The outside algorithms load, and their scorer tells a wrong verdict from a missing one."""

import pytest
from score_outside import FOLDER, false_claims, judge

import acl2gen


def test_every_model_loads_and_has_the_claims_that_are_listed_as_false():
    models, listed = sorted(FOLDER.glob("*.py")), 0
    for path in models:
        (model,) = acl2gen.load(path)
        claims = {(system.name, each.name) for system in model.systems for each in system.claims}
        assert claims and false_claims(path) <= claims, path
        listed += len(false_claims(path))
    assert listed == len((FOLDER / "false.tsv").read_text().splitlines())


@pytest.mark.parametrize(
    ("verdicts", "outcome"),
    [
        ({"true": "certified", "false": "refuted"}, "settled"),
        ({"true": "proved", "false": "refuted"}, "open"),
        ({"true": "certified", "false": "unproved"}, "open"),
        ({"true": "refuted", "false": "refuted"}, "wrong"),
        ({"true": "unproved", "false": "proved"}, "wrong"),
        ({"true": "certified"}, "wrong"),
    ],
)
def test_the_outcome_of_a_report(verdicts, outcome):
    claims = [{"name": name, "verdict": verdict} for name, verdict in verdicts.items()]
    assert judge([{"name": "A", "claims": claims}], {("A", "false")}, "certified")[0] == outcome
