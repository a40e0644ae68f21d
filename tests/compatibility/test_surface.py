"""`released.txt` is what `surface.py` printed under the first release, commit 4642d12."""

from pathlib import Path

import pytest

from tests.compatibility import surface

SECTIONS = f"\n{Path(__file__).with_name('released.txt').read_text()}".split("\n# ")[1:]
RELEASED = {name: lines for name, *lines in map(str.splitlines, SECTIONS)}


@pytest.mark.parametrize("part", surface.PARTS, ids=lambda part: part.__name__)
def test_all_that_the_first_release_offered_is_still_there(part):
    released, today = RELEASED[part.__name__], set(part())
    assert released
    assert [each for each in released if each not in today] == []
