"""Pieces of Python, which know when they need brackets and where a line may break."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum, auto


class Binding(IntEnum):
    """How tightly Python holds a piece of text together."""

    CONDITIONAL = auto()
    OR = auto()
    AND = auto()
    NOT = auto()
    COMPARISON = auto()
    SUM = auto()
    PRODUCT = auto()
    ATOM = auto()


@dataclass(frozen=True)
class Text:
    """`parts` are joined by spaces, or each go on a line of their own, between two brackets."""

    parts: tuple["Text | str", ...]
    binding: Binding = Binding.ATOM
    opening: str = ""
    closing: str = ""

    def __str__(self) -> str:
        return self.opening + " ".join(map(str, self.parts)) + self.closing

    def within(self, opening: str, closing: str, binding: Binding = Binding.ATOM) -> "Text":
        return Text(self.parts, binding, opening + self.opening, self.closing + closing)

    def tighter_than(self, binding: Binding) -> "Text":
        return self if self.binding > binding else self.bracketed()

    def bracketed(self) -> "Text":
        return Text((self,) if self.opening or self.closing else self.parts, Binding.ATOM, "(", ")")

    def lines(self, indent: str, width: int) -> Iterator[str]:
        """It must stand inside brackets, or have its own."""
        if len(indent + str(self)) <= width or not self.parts:
            yield indent + str(self)
            return
        inner = indent + "    " * bool(self.closing)
        if self.closing:
            yield indent + self.opening
        if self.closing and len(inner + (flat := str(Text(self.parts)))) <= width:
            yield inner + flat
        else:
            for place, part in enumerate(self.parts):
                text = word(part) if isinstance(part, str) else part
                lead = self.opening * (place == 0 and not self.closing)
                yield from text.within(lead, "").lines(inner, width)
        if self.closing:
            yield indent + self.closing


def word(text: str, binding: Binding = Binding.ATOM) -> Text:
    return Text((), binding, text)


def led(lead: str, text: Text) -> Text:
    return text.within(f"{lead} ", "", text.binding)


def listed(opening: str, items: Iterable[Text], closing: str = ")") -> Text:
    *first, last = items
    parts = (x.within("", ",") if x.closing else word(f"{x},") for x in first)
    return Text((*parts, last), Binding.ATOM, opening, closing)
