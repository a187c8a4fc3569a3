"""What Tramo assumed, repaired, skipped or could not meet; and the one error that stops a run."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from tramo.geometry.model.network import Spot

Severity = Literal["error", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "info")


class TramoError(Exception):
    """Nothing could be written. The message names the cause and the remedy."""


@dataclass(frozen=True, slots=True)
class Finding:
    code: str
    severity: Severity
    message: str
    spot: Spot | None = None
    sources: tuple[str, ...] = ()


class Findings(list[Finding]):
    """The findings of one run, collected by every step."""

    def info(self, code: str, message: str, spot: Spot | None = None, sources: Iterable[str] = ()) -> None:
        self.append(Finding(code, "info", message, spot, tuple(sources)))

    def warning(self, code: str, message: str, spot: Spot | None = None, sources: Iterable[str] = ()) -> None:
        self.append(Finding(code, "warning", message, spot, tuple(sources)))

    def error(self, code: str, message: str, spot: Spot | None = None, sources: Iterable[str] = ()) -> None:
        self.append(Finding(code, "error", message, spot, tuple(sources)))

    def grouped(self) -> list[list[Finding]]:
        """Like findings together, the gravest first, each said once."""
        groups: dict[tuple[int, str], list[Finding]] = {}
        for finding in dict.fromkeys(self):
            groups.setdefault((SEVERITIES.index(finding.severity), finding.code), []).append(finding)
        return [groups[key] for key in sorted(groups)]


def tally(names: Iterable[str], most: int = 8) -> str:
    """`WC ×2, basin`, for a message."""
    counts = Counter(names).most_common()
    parts = [name if count == 1 else f"{name} ×{count}" for name, count in counts[:most]]
    return ", ".join(parts + ["…"] * (len(counts) > most))
