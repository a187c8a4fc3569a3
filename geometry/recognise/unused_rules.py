"""Rules of the project file that had no effect."""

from collections.abc import Collection

from tramo.geometry.common.wording import Message, Term
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Network
from tramo.geometry.recognise.project_rules import AnyRule, PipeRule, Rules

_TABLES = ("pipes", "fixtures", "devices", "sources", "outfalls")
_SET_A_PRESSURE = ("source", "tank", "pump", "reducing_valve")


def report_unused_rules(rules: Rules, used: Collection[AnyRule], network: Network, findings: Findings) -> None:
    """Warn of each rule that matched nothing. A general one is in use if the network has anything of its kind."""
    kinds = _kinds_in(network)
    for table in _TABLES:
        for number, rule in enumerate(getattr(rules, table), 1):
            applies_by_kind = not isinstance(rule, PipeRule) and rule.is_general and rule.kind in kinds
            if rule not in used and not applies_by_kind:
                findings.warning(
                    "rule-unused",
                    Message(
                        "[[{table}]] number {number} of the project file matches nothing in the drawing.",
                        table=table,
                        number=number,
                    ),
                    remedy=Message("Check its spelling against tramo inspect."),
                )
    for device in rules.devices:
        if device.pressure_m is not None and device.kind not in _SET_A_PRESSURE:
            findings.warning(
                "rule-unused",
                Message("pressure_m in [[devices]] has no effect on a {kind}.", kind=Term(device.kind)),
                remedy=Message("Give loss_m."),
            )


def report_empty_view(number: int, findings: Findings) -> None:
    """Warn that there is nothing in the window of a rule of [[views]]."""
    findings.warning(
        "rule-unused",
        Message(
            "[[{table}]] number {number} of the project file matches nothing in the drawing.",
            table="views",
            number=number,
        ),
        remedy=Message("Check its window and its file against tramo inspect."),
    )


def _kinds_in(network: Network) -> set[str]:
    kinds = {"ignore"}
    kinds.update(fixture.kind for fixture in network.fixtures)
    kinds.update(device.kind for device in network.devices if device.kind != "source")
    if any(source.basis != "tank" for source in network.sources):
        kinds.add("source")
    if network.outfalls:
        kinds.add("outfall")
    return kinds
