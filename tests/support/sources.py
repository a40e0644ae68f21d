"""Loads a model from text."""

import tempfile
import textwrap
from pathlib import Path

from acl2gen.trusted.frontend import load_models

PRELUDE = "from acl2gen import *; from enum import Enum, IntEnum\n"


def model_text(text):
    """The text, dedented, after a line of imports unless it has its own."""
    text = textwrap.dedent(text).lstrip("\n")
    return text if "acl2gen" in text else PRELUDE + text


def load_text(text, folder=None, name="model.py"):
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(folder or scratch) / name
        path.write_text(model_text(text), encoding="utf-8")
        return load_models([path])[0]


def system_of(text, folder=None):
    """The last system that the text defines."""
    return load_text(text, folder).systems[-1]
