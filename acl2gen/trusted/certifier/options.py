"""How and where to run ACL2."""

from dataclasses import dataclass

from acl2gen.config import Backend


@dataclass(frozen=True)
class Options:
    """The settings of a certification. None of them changes what `certified` means."""

    backend: Backend = Backend.AUTO
    acl2: str | None = None
    """The ACL2 executable. By default $ACL2, then `acl2` on PATH, then acl2gen's own copy."""
    image: str | None = None
    """A Docker image whose command starts ACL2, in place of the one that acl2gen builds."""
    jobs: int | None = None
    """How many ACL2 processes to run at a time. By default, one for each core."""
    timeout: float = 600
    """Seconds for each book, and for the audit."""
    memory: int = 1000
    """Megabytes for each ACL2 process."""
    cache: bool = True
    """Whether to reuse certificates. New ones are stored either way."""
    scheduler: str | None = None
    """The address of a Dask scheduler, whose workers then run ACL2."""
