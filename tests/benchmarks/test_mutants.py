"""Each operator of the mutation benchmark makes, of the gallery, a model that compiles."""

import pytest
from mutants import OPERATORS, mutants
from mutation import loads

from tests.support.commands import gallery_model

MODELS = [gallery_model(name) for name in ("counting_semaphore", "blocking_queue", "mesi_snooping")]


@pytest.mark.parametrize("operator", OPERATORS)
def test_an_operator_gives_a_mutant_that_loads(operator):
    assert any(
        each.source != model.read_text() and loads(model.name, each.source)
        for model in MODELS
        for each in mutants(model.read_text())
        if each.operator == operator
    )
