"""Takes systems through search, proof and inference: the quick stages of all, then the slow."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from acl2gen import clock
from acl2gen.checker.caveats import with_caveats
from acl2gen.checker.inquiry import Inquiry, Settings
from acl2gen.diagnostics import Progress, quiet
from acl2gen.results import SystemResult
from acl2gen.smt.proof import Analysis
from acl2gen.trusted import ir
from acl2gen.trusted.meaning.theory import Theories


@dataclass
class Checker:
    budget: float = 1.0
    """For inference; 0 turns it off."""
    cache: bool = True
    for_books: bool = True
    """Books need a proof of each claim. Without them, the aim is a quick answer."""
    seed: int = 0
    progress: Progress = quiet
    time_limit: float | None = None
    """CPU seconds for each system."""
    selects: Callable[[ir.Claim], bool] = lambda _claim: True
    from_graph: bool = False
    """Whether the books may prove a finite system from its graph, with no need of inference."""
    theories: Theories = field(default_factory=Theories)
    _inquiries: dict[type, Inquiry] = field(default_factory=dict)

    def __call__(self, system: ir.System) -> Analysis:
        """Only `for_books` is there sure to be a proof."""
        (result,) = self.results([system])
        proof = self._inquiries[system.origin].findings.proof
        assert proof
        return Analysis(proof, with_caveats(system, result))

    def results(
        self,
        systems: Sequence[ir.System],
        interim: Callable[[list[SystemResult]], object] = lambda _results: None,
    ) -> list[SystemResult]:
        """`interim` is given all that is known, at first and whenever that may have grown."""
        asked = [self._inquiry(each, self.selects) for each in systems]
        every = list(dict.fromkeys((*asked, *self._specifications(systems))))
        refined = {each.spec.origin for x in every for each in x.findings.system.refinements}
        pending = [each for each in every if not each.result]

        def tell() -> None:
            interim([each.result or each.findings.so_far() for each in asked])

        def conclude(inquiry: Inquiry) -> SystemResult:
            if not inquiry.result:
                is_refined = inquiry.findings.system.origin in refined
                inquiry.persist(tell, keeps_reading=self.for_books and is_refined)
                inquiry.conclude(lambda spec: conclude(self._inquiries[spec.origin]))
                tell()
            assert inquiry.result
            return inquiry.result

        tell()
        for inquiry in pending:
            inquiry.glance(tell)
        for inquiry in _bugs_first(pending):
            inquiry.look_closer(tell)
        # One system's inference would keep the bugs of another waiting.
        if len(unsettled := [each for each in pending if each.findings.open()]) > 1:
            for inquiry in _bugs_first(unsettled):
                inquiry.search_widely(tell)
        for inquiry in _bugs_first(pending):
            conclude(inquiry)
        return [conclude(each) for each in asked]

    def time_left(self) -> float:
        """For writing the books of all that was analysed."""
        return sum(each.time_for_books for each in self._inquiries.values())

    def _inquiry(self, system: ir.System, selects: Callable[[ir.Claim], bool]) -> Inquiry:
        if system.origin not in self._inquiries:
            seconds = clock.seconds_for(self.time_limit, self.budget)
            settings = Settings(
                self.budget, self.cache, self.for_books, self.seed, self.progress, seconds,
                self.from_graph,
            )  # fmt: skip
            wanted = tuple(filter(selects, (system.ghosted or system).claims))
            self._inquiries[system.origin] = Inquiry(settings, self.theories, system, wanted)
        return self._inquiries[system.origin]

    def _specifications(self, systems: Iterable[ir.System]) -> Iterable[Inquiry]:
        """Books need all of a specification; a verdict, only that it does not raise."""
        for system in systems:
            if self.for_books:
                specs = [each.spec for each in system.refinements]
                yield from (self._inquiry(each, self.selects) for each in specs)
                yield from self._specifications(specs)
            else:
                raising = self._inquiries[system.origin].findings.raising_specs.values()
                yield from (self._inquiry(each, lambda _claim: False) for each in raising)


def _bugs_first(inquiries: Iterable[Inquiry]) -> list[Inquiry]:
    return sorted(inquiries, key=lambda each: not each.findings.has_bug)
