"""The page of `tramo compare`."""

from collections.abc import Sequence

from tramo.geometry.common.display_units import amount, figure
from tramo.geometry.common.i18n import say
from tramo.plugin.explain.comparison import table_of
from tramo.plugin.report.html import render
from tramo.plugin.report.parts import charts
from tramo.plugin.report.parts.blocks import Block, Chart, Column, Lines, Table, section
from tramo.plugin.result.document import Document


def comparison_page(columns: Sequence[Document]) -> str:
    names = [column["name"] for column in columns]
    failing = [say("{name} has errors: do not use its sizes.", name=one["name"]) for one in columns if one["errors"]]
    blocks: list[Block] = [
        Lines(failing),
        Table(say("Results"), [Column(""), *map(Column, names)], table_of(columns), repeated=1),
    ]
    bars = [
        charts.Range(
            f"{column['name']}: {figure(zone['from_level_m'], 'm', 0)} … {amount(zone['to_level_m'], 'm', 0)}",
            zone["least_m"],
            zone["greatest_m"],
        )
        for column in columns
        for zone in column["zones"]
    ]
    if bars:
        blocks.append(Chart(say("Pressure zones"), charts.ranges(bars, None, say("From peak flow to rest"))))
    return render(", ".join(names), say("Comparison"), section(say("Results"), blocks))
