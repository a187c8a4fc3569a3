"""A result as the sections of a calculation report, in their order. A job has only those that apply to it."""

from tramo.geometry.common.i18n import say
from tramo.plugin.report.parts.blocks import Section, section
from tramo.plugin.report.sections import drains, job, mains, supply
from tramo.plugin.result.lookup import Lookup
from tramo.plugin.run.project import ReportOptions


def sections_of(result: Lookup, options: ReportOptions) -> list[Section]:
    document = result.document
    methods = [*supply.method(result), *drains.method(result), *mains.method(result)]
    return [
        *job.project_data(document, options),
        *section(say("Code and method"), [*methods, job.settings(document)]),
        *job.assumptions(document),
        *job.fixture_schedule(result),
        *supply.pipes(result),
        *supply.pressures(result),
        *drains.drainage(result),
        *job.equipment(document),
        *mains.mains(result),
        *job.quantities_and_budget(document),
    ]


def headline(result: Lookup) -> tuple[str, str]:
    """The verdict's grade, and its words."""
    severities = [finding["severity"] for finding in result.document["findings"]]
    if "error" in severities:
        return "error", say("There are errors: do not use these sizes until they are resolved.")
    if result.document.get("preliminary"):
        return "warning", say("This result is preliminary: no water pipes were found.")
    if "warning" in severities:
        return "warning", say("No errors. Read the warnings before you sign: they may change sizes.")
    return "ok", say("Every pipe is within the limits.")
