"""A result as the sections of a calculation report, in their order. A job has only those that apply to it."""

from tramo.geometry.common.i18n import say
from tramo.plugin.project import ReportOptions
from tramo.plugin.report import drain_parts, job_parts, mains_parts, supply_parts
from tramo.plugin.report.blocks import Section, section
from tramo.plugin.report.lookup import Lookup


def sections_of(result: Lookup, options: ReportOptions) -> list[Section]:
    document = result.document
    methods = [*supply_parts.method(result), *drain_parts.method(result), *mains_parts.method(result)]
    return [
        *job_parts.project_data(document, options),
        *section(say("Code and method"), [*methods, job_parts.settings(document)]),
        *job_parts.assumptions(document),
        *job_parts.fixture_schedule(result),
        *supply_parts.pipes(result),
        *supply_parts.pressures(result),
        *drain_parts.drainage(result),
        *job_parts.equipment(document),
        *mains_parts.mains(result),
        *job_parts.quantities_and_budget(document),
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
