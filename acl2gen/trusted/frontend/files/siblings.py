"""Notes the systems that their author may have meant as the roles of one."""

from collections.abc import Iterator, Sequence

from acl2gen.trusted.frontend.declarations.shapes import Form, Shape
from acl2gen.trusted.frontend.files.accounts import Loose


def notes(systems: Sequence[Shape]) -> Iterator[Loose]:
    for shape in (each for each in systems if each.form is not Form.SYSTEM):
        shared = {x.name: x.owner for x in shape.fields.values() if x.is_shared and not x.parameter}
        for other in systems:
            is_kin = issubclass(other.cls, shape.cls) or issubclass(shape.cls, other.cls)
            names = [name for name, owner in shared.items() if issubclass(other.cls, owner)]
            if names and not is_kin:
                note = (
                    f"{shape.cls.__name__} and {other.cls.__name__} are separate systems, each"
                    f" with its own {', '.join(names)}. To run them together, make each a Role of"
                    " one System."
                )
                yield Loose(note, note, system=shape.cls)
                break
