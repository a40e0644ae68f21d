"""Has ACL2 certify an output folder. It knows the books only through their manifest."""

from acl2gen.trusted.certifier.options import Options
from acl2gen.trusted.certifier.pipeline import certify
from acl2gen.trusted.certifier.session import open_session

__all__ = ["Options", "certify", "open_session"]
