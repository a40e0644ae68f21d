"""Fills in the Jinja2 templates of the books."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

import jinja2

from acl2gen import resources
from acl2gen.diagnostics import Diagnostic, Span, UsageError
from acl2gen.trusted.stating.layout import comment, layout


class Renderer:
    def __init__(self, overrides: Path | None) -> None:
        """A template in `overrides` replaces the built-in one, which is then `default/NAME`."""
        if overrides and not overrides.is_dir():
            raise UsageError(
                Diagnostic("no-templates", f"{overrides} is not a folder of templates")
            )
        self._overrides = overrides
        built_in = jinja2.FileSystemLoader(resources.TEMPLATES)
        loaders = [built_in, jinja2.PrefixLoader({"default": built_in})]
        if overrides:
            loaders.insert(0, jinja2.FileSystemLoader(overrides, encoding="utf-8-sig"))
        self._environment = jinja2.Environment(
            loader=jinja2.ChoiceLoader(loaders),
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        self._environment.filters.update(comment=comment, events=_events)
        self._environment.globals["form"] = lambda *form: layout(form)

    def __call__(self, name: str, context: Mapping[str, object]) -> str:
        file = f"{name}.lisp.j2"
        try:
            text = self._environment.get_template(file).render(context)
        except Exception as error:
            # A user's template is a program, and may raise anything.
            if not self._overrides:
                raise
            place = getattr(error, "filename", None) or str(self._overrides / file)
            span = Span(place, getattr(error, "lineno", 1))
            message = f"the template fails: {error}"
            raise UsageError(Diagnostic("bad-template", message, span)) from error
        return re.sub(r"\n{3,}", "\n\n", text).strip("\n") + "\n"


def _events(events: Iterable[object]) -> str:
    """A blank line between events, except between the constants of a run."""
    return re.sub(
        r"(?m)^(\(defconst .*\))\n\n(?=\(defconst .*\)$)", r"\1\n", "\n\n".join(map(str, events))
    )
