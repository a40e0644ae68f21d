"""Certifies a shelf of books in dependency order, several at a time, through the cache."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import PurePosixPath

from acl2gen.book_files import CERTIFICATE, COMPILED, LIBRARY_FOLDER, LOG, PRODUCTS, beside
from acl2gen.certifier import cache, logs, scripts
from acl2gen.certifier.cache import Cache
from acl2gen.certifier.docker import Docker
from acl2gen.certifier.job import Files, Job, Outcome
from acl2gen.certifier.logs import Failure
from acl2gen.certifier.options import Options
from acl2gen.certifier.probe import Prover
from acl2gen.certifier.shelf import Shelf
from acl2gen.diagnostics import Progress

Publish = Callable[[str, Files], None]


@dataclass(frozen=True)
class Built:
    """What became of one book."""

    products: Files
    """By suffix. Only the log, if it failed."""
    failure: Failure | None = None
    restored: bool = False

    @property
    def steps(self) -> int:
        return logs.prover_steps(self.products.get(LOG, b"").decode(errors="replace"))


class Builder:
    """Holds the results so far. A book that includes a failed one has none."""

    def __init__(
        self, shelf: Shelf, prover: Prover, options: Options, progress: Progress, publish: Publish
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
        self._keys: dict[str, str] = {}
        for path, book in shelf.books.items():
            included = (self._keys[name] for name in book.includes)
            self._keys[path] = cache.key(prover.identity, path, shelf.sources[path], included)

    def is_certified(self, path: str) -> bool:
        return path in self.results and self.results[path].failure is None

    def is_cached(self, path: str) -> bool:
        return self.cache.load(self._keys[path]) is not None

    def lacked_an_include(self) -> bool:
        """Whether some book failed at an `include-book`, which may be the installation's fault."""
        logs_of_failures = (it.products[LOG] for it in self.results.values() if it.failure)
        return any(
            b"in ( INCLUDE-BOOK" in log.partition(b"ACL2 Error")[2] for log in logs_of_failures
        )

    def files(self, paths: Iterable[str]) -> dict[str, bytes]:
        """All that ACL2 needs in order to include these certified books."""
        files = {}
        for path in self.shelf.closure(paths):
            files[path] = self.shelf.sources[path]
            products = self.results[path].products
            files |= {beside(path, end): products[end] for end in PRODUCTS if end in products}
        return files

    def build(self) -> None:
        """Give a result to every book that can have one."""
        self._seed_from_image()
        slots = self.options.jobs or self.prover.engine.slots()
        waiting = [path for path in self._by_urgency() if path not in self.results]
        running: dict[Future[Built], str] = {}
        with ThreadPoolExecutor(slots) as pool:
            try:
                while True:
                    for path in [*filter(self._is_ready, waiting)][: slots - len(running)]:
                        waiting.remove(path)
                        running[pool.submit(self._obtain, path)] = path
                    if not running:
                        break
                    done, _ = wait(running, 0.2, FIRST_COMPLETED)
                    for future in done:
                        self._record(running.pop(future), future.result())
                    if not done:
                        count = f"{len(self.results)}/{len(self.shelf.books)}"
                        self.progress(f"[{count}] certifying {', '.join(running.values())}")
            except BaseException:
                self._stop.set()
                raise
        for path in waiting:
            self._publish(path, {})
        self.cache.prune()

    def redo(self, paths: Iterable[str]) -> None:
        """Forget these books' certificates, and those that rest on them."""
        for path in self.shelf.dependents(paths):
            self._distrusted.add(path)
            self.cache.evict(self._keys[path])
            self.results.pop(path, None)

    def reject(self, path: str, failure: Failure, log: str) -> None:
        """Count a book as failed although it got a certificate."""
        self.redo([path])
        self._record(path, Built({LOG: log.encode()}, failure))

    def _seed_from_image(self) -> None:
        """Fill the cache with the library's certificates that came with the Docker image."""
        engine = self.prover.engine
        if not isinstance(engine, Docker):
            return
        missing = [
            path
            for path in self.shelf.books
            if path.startswith(f"{LIBRARY_FOLDER}/") and path not in self._distrusted
            if not self.is_cached(path)
        ]
        if not missing:
            return
        shipped = {f"{LIBRARY_FOLDER}/{name}": data for name, data in engine.library().items()}
        for path in missing:
            if all(shipped.get(p) == self.shelf.sources[p] for p in self.shelf.closure([path])):
                products = {end: shipped.get(beside(path, end)) for end in (*PRODUCTS, LOG)}
                self.cache.store(self._keys[path], {k: v for k, v in products.items() if v})

    def _is_ready(self, path: str) -> bool:
        return all(map(self.is_certified, self.shelf.books[path].includes))

    def _by_urgency(self) -> list[str]:
        """Books at the head of the longest chains first, taking size for cost."""
        chain = dict.fromkeys(self.shelf.books, 0)
        for path in reversed(chain):
            chain[path] += len(self.shelf.sources[path])
            for included in self.shelf.books[path].includes:
                chain[included] = max(chain[included], chain[path])
        return sorted(chain, key=lambda path: -chain[path])

    def _record(self, path: str, built: Built) -> None:
        self.results[path] = built
        self._publish(path, built.products)

    def _obtain(self, path: str) -> Built:
        key = self._keys[path]
        with self.cache.reserved(key, self._stop.is_set):
            if path not in self._distrusted and (entry := self.cache.load(key)):
                return Built(entry, restored=True)
            built = self._certify(path)
            if built.failure is None:
                self.cache.store(key, built.products)
            return built

    def _certify(self, path: str) -> Built:
        compiled = self.shelf.wants_compiling(path)
        outcome = self._run(path, compiled)
        if compiled and outcome.status != 0 and logs.reached_compilation(outcome.log):
            outcome = self._run(path, compiled=False)
        log = {LOG: outcome.log.encode()}
        written = {end: outcome.outputs.get(beside(path, end)) for end in PRODUCTS}
        if outcome.status == 0 and cache.is_whole(written[CERTIFICATE]):
            return Built({end: content for end, content in written.items() if content} | log)
        return Built(log, logs.explain(outcome, self.options.timeout))

    def _run(self, path: str, compiled: bool) -> Outcome:
        place = PurePosixPath(path)
        interpreted = any(
            self.shelf.wants_compiling(it) and self.results[it].products.keys().isdisjoint(COMPILED)
            for it in self.shelf.closure(self.shelf.books[path].includes)
        )
        preamble = scripts.DEEP_GCL_STACKS if interpreted and self.prover.can_deepen_stacks else ""
        job = Job(
            preamble + scripts.certify_book(place.name, compiled),
            self.options.timeout,
            self.files(self.shelf.books[path].includes) | {path: self.shelf.sources[path]},
            str(place.parent),
            tuple(beside(path, suffix) for suffix in PRODUCTS),
        )
        return self.prover.engine.run(job, self._stop.is_set)
