"""Certifies a shelf of books in dependency order, in batches, through the cache."""

import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass

from acl2gen.book_files import CERTIFICATE, COMPILED, LOG, PRODUCTS, beside
from acl2gen.diagnostics import Progress
from acl2gen.trusted.certifier import cache, logs, scripts
from acl2gen.trusted.certifier.batch import Batch
from acl2gen.trusted.certifier.cache import Cache
from acl2gen.trusted.certifier.job import Files, JobOutcome, Stopped
from acl2gen.trusted.certifier.logs import BookFailure
from acl2gen.trusted.certifier.options import Options
from acl2gen.trusted.certifier.portcullis import Portcullis, family, portcullises, shared_length
from acl2gen.trusted.certifier.probe import Acl2Prover
from acl2gen.trusted.certifier.shelf import Shelf

Publish = Callable[[str, Files], None]


@dataclass(frozen=True)
class Built:
    """What became of one book."""

    products: Files
    """By suffix. Only the log, if it failed."""
    failure: BookFailure | None = None
    restored: bool = False

    @property
    def steps(self) -> int:
        return logs.prover_steps(self.products.get(LOG, b"").decode(errors="replace"))


class Builder:
    """Holds the results so far. A book that includes a failed one has none."""

    def __init__(
        self,
        shelf: Shelf,
        prover: Acl2Prover,
        options: Options,
        progress: Progress,
        publish: Publish,
    ) -> None:
        self.shelf = shelf
        self.results: dict[str, Built] = {}
        self.prover = prover
        self.options = options
        self.progress = progress
        self._publish = publish
        self.cache = Cache.of_user()
        self._distrusted = set() if options.cache else set(shelf.books)
        self._stop = threading.Event()
        self._uncompilable: set[str] = set()
        self._portcullis = portcullises(shelf)
        self._keys = cache.keys(prover.identity, shelf)

    def is_certified(self, path: str) -> bool:
        return path in self.results and self.results[path].failure is None

    def lacked_an_include(self) -> bool:
        """Whether some book failed at an `include-book`, which may be the installation's fault."""
        logs_of_failures = (it.products[LOG] for it in self.results.values() if it.failure)
        return any(
            b"in ( INCLUDE-BOOK" in log.partition(b"ACL2 Error")[2] for log in logs_of_failures
        )

    def files(self, paths: Iterable[str]) -> dict[str, bytes]:
        """All that ACL2 needs in order to include these certified books."""
        return self._files(self.shelf.closure(paths), self.results)

    def build(self) -> None:
        """Give a result to every book that can have one."""
        slots = self.options.jobs or self.prover.engine.slots()
        running: dict[Future[dict[str, Built]], list[str]] = {}
        with ThreadPoolExecutor(slots) as pool:
            try:
                while True:
                    for path, built in self._restore(self._waiting(running.values())).items():
                        self._record(path, built)
                    while len(running) < slots and (books := self._next_batch(running.values())):
                        running[pool.submit(self._obtain, books, dict(self.results))] = books
                    if not running:
                        break
                    done, _ = wait(running, 0.2, FIRST_COMPLETED)
                    for future in done:
                        del running[future]
                        for path, built in future.result().items():
                            self._record(path, built)
                    if not done:
                        self._show(running.values())
            except BaseException:
                self._stop.set()
                raise
        for path in self.shelf.books.keys() - self.results.keys():
            self._publish(path, {})
        self.cache.prune()

    def redo(self, paths: Iterable[str]) -> None:
        """Forget these books' certificates, and those that rest on them."""
        for path in self.shelf.dependents(paths):
            self._distrusted.add(path)
            self.cache.evict(self._keys[path])
            self.results.pop(path, None)

    def reject(self, path: str, failure: BookFailure, log: str) -> None:
        """Count a book as failed although it got a certificate."""
        self.redo([path])
        self._record(path, Built({LOG: log.encode()}, failure))

    def _show(self, batches: Iterable[list[str]]) -> None:
        names = (it[0] + (f" and {len(it) - 1} more" if it[1:] else "") for it in batches)
        count = f"{len(self.results)}/{len(self.shelf.books)}"
        self.progress(f"[{count}] certifying {', '.join(names)}")

    def _compiles(self, path: str) -> bool:
        return self.shelf.wants_compiling(path) and path not in self._uncompilable

    def _waiting(self, running: Iterable[list[str]]) -> list[str]:
        taken = self.results.keys() | {path for books in running for path in books}
        return [path for path in self.shelf.books if path not in taken]

    def _next_batch(self, running: Iterable[list[str]]) -> list[str]:
        """Books that one process can certify now, in an order that keeps most of its world."""
        waiting = self._waiting(running)
        available = set(filter(self.is_certified, self.results))
        batch: list[str] = []
        standing: Portcullis = ()

        def kind(path: str) -> tuple[str, bool]:
            return family(path), self._compiles(path)

        while ready := [
            it for it in waiting if available.issuperset(self.shelf.books[it].includes)
        ]:
            path = max(ready, key=lambda it: shared_length(standing, self._portcullis[it]))
            batch.append(path)
            available.add(path)
            standing = self._portcullis[path]
            waiting = [it for it in waiting if it != path and kind(it) == kind(path)]
        return batch

    def _record(self, path: str, built: Built) -> None:
        self.results[path] = built
        self._publish(path, built.products)

    def _restore(self, books: Iterable[str]) -> dict[str, Built]:
        """Those of the books that the cache has, and can be included."""
        restored: dict[str, Built] = {}
        for path in books:
            includes = self.shelf.books[path].includes
            rests = all(it in restored or self.is_certified(it) for it in includes)
            wanted = rests and path not in self._distrusted
            if wanted and (entry := self.cache.load(self._keys[path])):
                restored[path] = Built(entry, restored=True)
        return restored

    def _obtain(self, books: list[str], known: Mapping[str, Built]) -> dict[str, Built]:
        """Results for some of the books. The others go into a later batch."""
        with self.cache.reserved(self._keys[books[0]], self._stop.is_set):
            return self._restore(books) or self._certify(books, known)

    def _certify(self, books: list[str], known: Mapping[str, Built]) -> dict[str, Built]:
        batch = Batch({path: self._portcullis[path] for path in books}, self._compiles(books[0]))
        included = [path for path in self.shelf.closure(books) if path not in batch.books]
        files = self._files(included, known) | {path: self.shelf.sources[path] for path in books}
        job = batch.job(self._tuning(included, known), files, self.options.timeout)
        try:
            return self._keep(batch, self.prover.engine.run(job, self._stop.is_set))
        except Stopped as stop:
            if stop.so_far:
                self._keep(batch, stop.so_far)
            raise

    def _keep(self, batch: Batch, whole: JobOutcome) -> dict[str, Built]:
        """The batch's results. Its certificates go into the cache."""
        results = {}
        for path, outcome in batch.outcomes(whole).items():
            if outcome.status == 0 and cache.is_whole(outcome.outputs.get(CERTIFICATE)):
                products = {end: content for end, content in outcome.outputs.items() if content}
                results[path] = Built(products | {LOG: outcome.log.encode()})
                self.cache.store(self._keys[path], results[path].products)
            elif batch.compiled and logs.reached_compilation(outcome.log):
                self._uncompilable.add(path)
            elif not (results and logs.lacked_memory(outcome)):  # It may fit in a fresh process.
                results[path] = self._failed(outcome)
        return results

    def _failed(self, outcome: JobOutcome) -> Built:
        return Built({LOG: outcome.log.encode()}, logs.explain(outcome, self.options.timeout))

    def _files(self, paths: Iterable[str], results: Mapping[str, Built]) -> dict[str, bytes]:
        files = {}
        for path in paths:
            files[path] = self.shelf.sources[path]
            products = results[path].products
            files |= {beside(path, end): products[end] for end in PRODUCTS if end in products}
        return files

    def _tuning(self, included: Iterable[str], results: Mapping[str, Built]) -> str:
        interpreted = self.prover.can_deepen_stacks and any(
            self.shelf.wants_compiling(it) and results[it].products.keys().isdisjoint(COMPILED)
            for it in included
        )
        return self.prover.tuning + (scripts.DEEP_GCL_STACKS if interpreted else "")
