"""GitHub shows ten errors of a step, and drops the rest."""

from dataclasses import replace

import pytest

from acl2gen.diagnostics import Diagnostic
from acl2gen.report import github
from tests.support.reports import FAILING


def test_refutations_come_first_and_the_rest_are_counted(tmp_path):
    *shown, last = github.annotations(replace(FAILING, systems=FAILING.systems * 5), tmp_path)
    assert [" is refuted," in each for each in shown] == [True] * 5 + [False] * 4
    assert "6 more failures" in last


@pytest.mark.parametrize(("count", "last"), [(10, "::bad"), (11, "2 more failures")])
def test_errors_are_capped_only_when_they_do_not_fit(tmp_path, count, last):
    shown = list(github.error_annotations([Diagnostic("usage", "bad")] * count, tmp_path))
    assert len(shown) == 10
    assert last in shown[-1]


def test_the_summary_has_the_notes_and_says_why_a_claim_is_vacuous():
    (system,) = FAILING.systems
    claim = replace(system.claims[0], reason="vacuous: it is constant")
    summary = github.summary(replace(FAILING, systems=(replace(system, claims=(claim,)),)))
    for words in ("vacuous: it is constant", "for any number of tasks", system.notes[0]):
        assert words in summary
