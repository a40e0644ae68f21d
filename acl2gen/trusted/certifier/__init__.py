"""Has ACL2 certify an output folder. It knows the books only through their manifest."""

from acl2gen.trusted.certifier.options import Options
from acl2gen.trusted.certifier.pipeline import Connect, certify

__all__ = ["Connect", "Options", "certify"]
