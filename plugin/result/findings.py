"""The records of a run's findings."""

from collections.abc import Iterable
from itertools import groupby

from tramo.geometry.model.findings import Finding, Findings, Severity
from tramo.geometry.model.network import Point
from tramo.plugin.result.record import Record, Unstored, record


@record
class FindingRecord(Record):
    """A finding, worded in the run's language and units. `finding` keeps its values and its remedy."""

    code: str
    """The kind of finding. It is the same in every language."""
    severity: Severity
    """An error is a limit that is not met, a warning is to be checked, and info is a note."""
    message: str
    """What is so, and then what to do about it."""
    position: Point | None
    """Where it is, in its drawing's own axes."""
    drawing: int | None
    """Which of the drawings that is, from 0."""
    sources: tuple[str, ...]
    """The DXF handles or IFC GlobalIds that it is about."""
    finding: Unstored[Finding]


def word_findings(findings: Findings) -> tuple[FindingRecord, ...]:
    """Word the findings in the current language and units. Like ones come together, the gravest first."""
    records: list[FindingRecord] = []
    for group in findings.grouped():
        records += map(_worded, group)
    return tuple(records)


def grouped(findings: Iterable[FindingRecord]) -> list[list[FindingRecord]]:
    """Return a result's findings as one list for each severity and code."""
    return [list(same) for _, same in groupby(findings, key=lambda finding: (finding.severity, finding.code))]


def _worded(finding: Finding) -> FindingRecord:
    drawing, position = finding.spot or (None, None)
    return FindingRecord(
        code=finding.code,
        severity=finding.severity,
        message=finding.message,
        position=position,
        drawing=drawing,
        sources=finding.sources,
        finding=finding,
    )
