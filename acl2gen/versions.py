"""The versions of installed packages."""

import sys
from functools import cache
from pathlib import Path


@cache
def version(package: str) -> str:
    """Its folder's name usually says, which spares loading `importlib.metadata`."""
    for folder in filter(None, sys.path):
        for record in Path(folder).glob(f"{package.replace('-', '_')}-*.dist-info"):
            return record.stem.partition("-")[2]
    from importlib import metadata

    return metadata.version(package)
