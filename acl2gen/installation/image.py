"""Builds our Docker image, or pulls the user's, and takes the certificates that ours holds."""

import os
import shlex

from acl2gen import resources
from acl2gen.book_files import LIBRARY_FOLDER, LOG, PRODUCTS, beside
from acl2gen.diagnostics import Diagnostic, Progress, ToolError
from acl2gen.installation import closure
from acl2gen.installation.library import core, library, uncached
from acl2gen.storage import cache_folder
from acl2gen.trusted.certifier import daemon
from acl2gen.trusted.certifier.cache import Cache
from acl2gen.trusted.certifier.daemon import Daemon
from acl2gen.trusted.certifier.docker import Docker
from acl2gen.trusted.certifier.job import Cancelled, Files, Job, execute, never, staged
from acl2gen.trusted.certifier.locking import locked
from acl2gen.trusted.certifier.options import Options
from acl2gen.trusted.certifier.portcullis import portcullises
from acl2gen.trusted.certifier.probe import Acl2Prover
from acl2gen.trusted.manifest import digest, unix_text

_BUILD_SECONDS = 3600
_LIBRARY = "/opt/acl2gen"


def default_name() -> str:
    """The name of our image, which changes with anything that goes into it."""
    parts = [f"{name} {digest(content)}" for name, content in _context().items()]
    return "acl2gen:" + digest("\n".join(parts).encode())[:16]


def engine(options: Options, progress: Progress, install: bool) -> Docker:
    """Raises `ToolError` without a daemon. With `install`, a missing image is built or pulled."""
    host = daemon.find()
    name = options.image or default_name()
    if not _exists(name):
        if not install:
            message = f"the Docker image {name} is not here yet"
            advice = "run `acl2gen setup --backend docker`"
            raise ToolError(Diagnostic("no-image", message, help=advice))
        if options.image:
            _pull(host, name, progress)
        else:
            _build(host, progress)

    def image_for(files: Files, cancelled: Cancelled) -> str:
        return name if closure.suffices_for(files) else _build(host, progress, True, cancelled)

    return Docker(name, options.memory, host, image_for=None if options.image else image_for)


def seed_cache(prover: Acl2Prover) -> None:
    """Stores the library's certificates, if the image holds them as we would make them."""
    assert isinstance(prover.engine, Docker)
    if not uncached(core(), prover):
        return
    with prover.engine.container(Job("", 0), never) as name:
        done = daemon.ask("cp", f"{name}:{_LIBRARY}", "-")
    held = {} if done.returncode else daemon.unpack(done.stdout)
    if _library_recipe().items() <= held.items():
        for path, key in uncached(library(), prover).items():
            within = path.removeprefix(f"{LIBRARY_FOLDER}/")
            products = {end: held.get(beside(within, end)) for end in (*PRODUCTS, LOG)}
            Cache.of_user().store(key, {end: it for end, it in products.items() if it})


def _exists(image: str) -> bool:
    return daemon.ask("image", "inspect", "--format={{.Id}}", "--", image).returncode == 0


def _pull(host: Daemon, image: str, progress: Progress) -> None:
    progress(f"pulling the Docker image {image}")
    command = host.command("pull", "--", image)
    _provide(command, {}, f"pull {image}", "check the name given to --image", never)


def _build(
    host: Daemon, progress: Progress, all_books: bool = False, cancelled: Cancelled = never
) -> str:
    """Our image's name, once it exists."""
    image = default_name() + "-all-books" * all_books
    with locked(cache_folder() / "docker.lock", cancelled):
        if not _exists(image):
            progress(f"building the Docker image {image}; the first time, this takes some minutes")
            flags = ["--force-rm", "--file=docker/Dockerfile", f"--tag={image}"]
            flags += ["--build-arg=BOOKS=all"] * all_books
            flags += shlex.split(os.environ.get("ACL2GEN_DOCKER_BUILD_FLAGS", ""))
            advice = (
                "the build needs the network; ACL2GEN_DOCKER_BUILD_FLAGS adds flags to"
                " `docker build`"
            )
            _provide(host.build_command(*flags), _context(), "build the image", advice, cancelled)
    return image


def _library_recipe() -> Files:
    """The library's books, each with the commands that precede its certification.

    The commands enter the certificate, so the image must use those that the certifier would.
    """
    shelf = library()
    commands = {
        beside(path, ".acl2"): "\n".join(each).encode()
        for path, each in portcullises(shelf).items()
    }
    files = {**shelf.sources, **commands}
    return {path.removeprefix(f"{LIBRARY_FOLDER}/"): files[path] for path in sorted(files)}


def _context() -> Files:
    recipe = (resources.DOCKER / name for name in ("Dockerfile", "closure.txt"))
    files = sorted((*recipe, *resources.DOCKER.glob("*.sh")))
    books = {f"books/{name}": content for name, content in _library_recipe().items()}
    return {f"docker/{file.name}": unix_text(file.read_bytes()) for file in files} | books


def _provide(
    command: list[str], files: Files, purpose: str, advice: str, cancelled: Cancelled
) -> None:
    with staged(files) as root:
        outcome = execute(Job("", _BUILD_SECONDS), root, command, cancelled)
    if outcome.status != 0:
        message = f"Docker could not {purpose}: {daemon.last_lines(outcome.log)}"
        raise ToolError(Diagnostic("no-image", message, help=advice))
