"""The events of a finite system's books, whether or not Z3 could prove it."""

import re
from pathlib import Path

from acl2gen import clock
from acl2gen.api import deep_recursion
from acl2gen.checker import Checker
from acl2gen.checker.reading import for_proofs
from acl2gen.emitter import draw_up
from acl2gen.finite.proof import from_graph
from acl2gen.finite.survey import survey
from acl2gen.smt.proof import Analysis
from acl2gen.trusted.meaning.names import lisp_name
from tests.support.sources import load_text

LIBRARY = (
    "decide", "cycles", "graph", "row-places", "records", "division", "fair-moves", "table-folds",
    "refinement", "role-simulation", "system-level-progress", "system-level-match",
)  # fmt: skip
_FRAME = re.compile(r"(?m)^\((in-package|include-book|local \(in-theory nil).*")


class Books:
    @deep_recursion()
    def __init__(self, text, folder):
        model, checker = load_text(text, folder), Checker(budget=0)
        system = model.systems[-1]
        claims = (system.well_formed, *system.claims)
        self.survey = survey(system, claims)
        if not self.survey:
            return
        read = system if self.survey.stutters else for_proofs(system)
        self.proof = from_graph(read, checker.theories, claims, self.survey)
        analyses = {x.origin: checker(x) for x in model.systems[:-1]}
        analyses[system.origin] = Analysis(self.proof, self.survey.result)
        with clock.within(0):  # Leaves out most of the samples.
            project = draw_up([model], lambda x: analyses[x.origin], folder, {}, unchecked=True)
        paths = (each.path for each in project.manifest.books if each.system)
        key = self.proof.theory.key
        self._texts = {
            path: _FRAME.sub("", project.files[path].decode())
            for path in paths
            if Path(path).stem == "definitions" or path.startswith(f"{key}/")
            if Path(path).stem not in ("samples", "theorems")
        }

    def _joined(self, *kinds):
        return "".join(text for path, text in self._texts.items() if Path(path).stem in kinds)

    @property
    def true(self):
        names = {Path(path).stem for path in self._texts}
        return self._joined(*(x for x in names if not x.startswith(("graph-", "corollaries"))))

    @property
    def false(self):
        """By the name of each false claim."""
        names = (each.name for each in self.proof.false)
        return {name: self._joined("definitions", f"graph-{lisp_name(name)}") for name in names}
