"""One ACL2 process that certifies books of one family in turn, until one fails."""

import posixpath
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import takewhile

from acl2gen.book_files import CERTIFICATE, PRODUCTS, beside
from acl2gen.trusted.certifier import cache, scripts
from acl2gen.trusted.certifier.job import Files, Job, JobOutcome
from acl2gen.trusted.certifier.portcullis import Portcullis, shared_length

_LOG_LIMIT = 4 << 20


@dataclass(frozen=True)
class Batch:
    books: Mapping[str, Portcullis]
    """By path, in the order of their certification."""
    compiled: bool
    channel: scripts.Channel = field(default_factory=scripts.Channel)

    def job(self, tuning: str, files: Files, timeout: float) -> Job:
        """Each book has the whole of `timeout`."""
        return Job(
            tuning + scripts.FOR_PROOFS + scripts.all_or_fail(self._forms()),
            timeout,
            files,
            self._folder,
            tuple(beside(path, suffix) for path in self.books for suffix in PRODUCTS),
            lap=self.channel.nonce,
        )

    def outcomes(self, whole: JobOutcome) -> dict[str, JobOutcome]:
        """The outcome of each book that was begun, with its products by suffix.

        The status is 0 for all but the last, which has the process's. An engine may lose the
        products of a process that was killed, and then only the last book is told of.
        """
        paths, logs = list(self.books), self.channel.sections(whole.log)
        banner = whole.log.partition(self.channel.nonce)[0] if "0" in logs else ""
        written = [_products(path, whole) for path in paths]
        whole_ones = takewhile(lambda it: cache.is_whole(it.get(CERTIFICATE)), written[:-1])
        finished = len(list(whole_ones))
        # A runaway log has lost its marks, and then the certificates tell how far ACL2 got.
        last = max(map(int, logs), default=finished)
        outcomes = {
            paths[place]: JobOutcome(0, banner + logs.get(str(place), ""), written[place])
            for place in range(min(last, finished))
        }
        log = banner + logs[str(last)] if logs else whole.log
        return outcomes | {paths[last]: JobOutcome(whole.status, log[-_LOG_LIMIT:], written[last])}

    @property
    def _folder(self) -> str:
        return posixpath.dirname(next(iter(self.books))) or "."

    def _forms(self) -> Iterator[str]:
        standing: Portcullis = ()
        for place, (path, commands) in enumerate(self.books.items()):
            kept = shared_length(standing, commands)
            yield self.channel.answer(str(place))
            if place:
                yield f"(ubt! {kept + 1})"
            yield from commands[kept:]
            name = posixpath.relpath(path, self._folder)
            yield scripts.certify_event(name, self.compiled, len(commands))
            standing = commands


def _products(path: str, outcome: JobOutcome) -> Files:
    names = {end: beside(path, end) for end in PRODUCTS}
    return {end: outcome.outputs[name] for end, name in names.items() if name in outcome.outputs}
