"""JUnit XML, within Jenkins' junit-10 schema: a suite for each system, a case for each claim."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from acl2gen.diagnostics import Diagnostic
from acl2gen.report import text
from acl2gen.report.text import printable
from acl2gen.results import Report


def of_report(report: Report) -> bytes:
    return _serialised(_suites(report))


def _suites(report: Report) -> Element:
    root = Element("testsuites", name="acl2gen")
    for system in report.systems:
        suite = _child(root, "testsuite", name=system.name, file=system.file)
        facts = {f"version.{tool}": version for tool, version in report.versions.items()}
        facts |= {f"sha256.{file}": digest for file, digest in report.models.items()}
        if system.prover_steps is not None:
            facts["prover_steps"] = str(system.prover_steps)
        facts["tasks"] = str(system.tasks or "any")
        facts |= {f"set.{name}": str(value) for name, value in system.settings.items()}
        facts |= {f"assumes.{at}": each for at, each in enumerate(system.assumptions, 1)}
        properties = _child(suite, "properties")
        for name, value in facts.items():
            _child(properties, "property", name=name, value=value)
        owner = f"{system.file.removesuffix('.py').replace('/', '.').strip('.')}.{system.name}"
        for prefix, claims in (("", system.claims), ("corollary: ", system.corollaries)):
            for claim in claims:
                name = f"{prefix}{claim.kind} {claim.name}"
                case = _child(suite, "testcase", classname=owner, name=name, time="0")
                if text.falls_short(claim, report):
                    message = ": ".join(filter(None, (claim.verdict, claim.reason)))
                    failure = _child(case, "failure", type=claim.verdict, message=message)
                    place = printable(f"{claim.file}:{claim.line}")
                    failure.text = f"{place}\n{text.evidence_with_trace(claim)}"
        if system.notes:
            lines = (line for note in system.notes for line in text.printable_lines(note))
            _child(suite, "system-out").text = "\n".join(lines)
    return root


def of_errors(diagnostics: Iterable[Diagnostic], known: Report | None = None) -> bytes:
    """For a run that did not finish, so that CI does not show an earlier run's verdicts."""
    root = Element("testsuites", name="acl2gen") if known is None else _suites(known)
    suite = _child(root, "testsuite", name="acl2gen")
    for number, diagnostic in enumerate(diagnostics, 1):
        name = f"{diagnostic.code} {number}"
        case = _child(suite, "testcase", classname="acl2gen", name=name, time="0")
        error = _child(case, "error", type=diagnostic.code, message=diagnostic.message)
        error.text = printable(str(diagnostic))
    return _serialised(root)


def _child(parent: Element, tag: str, **attributes: str) -> Element:
    """XML cannot hold most control characters, even as references."""
    return SubElement(parent, tag, {key: printable(value) for key, value in attributes.items()})


def _serialised(root: Element) -> bytes:
    totals = {"tests": "testcase", "failures": "failure", "errors": "error"}
    for element in (root, *root):
        for attribute, tag in totals.items():
            element.set(attribute, str(len(list(element.iter(tag)))))
        element.set("time", "0")
    for suite in root:
        suite.set("skipped", "0")
    indent(root)
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
