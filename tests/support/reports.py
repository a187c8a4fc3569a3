"""Reading a report as a browser or a printer would."""

import subprocess
from html.parser import HTMLParser

from tramo import plugin

from support.folders import SAMPLES
from support.plans import need_program


def report_of(sample, folder, **options):
    result = plugin.size(SAMPLES / sample, output=folder, **{"formats": ["html"]} | options)
    return result.files[0], result.data


class Page(HTMLParser):
    """Its `tags`, its `headings`, and its `tables` as rows of texts by title."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.headings, self.tables, self._rows, self._text = [], [], {}, None, None
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        if tag == "table":
            self._rows = self.tables.setdefault(dict(attributes)["aria-label"], [])
        elif tag == "tr":
            self._rows.append([])
        elif tag in ("td", "th", "h2"):
            self._text = self.headings if tag == "h2" else self._rows[-1]
            self._text.append("")

    def handle_endtag(self, tag):
        self._text = None if tag in ("table", "h2", "thead", "tbody") else self._text

    def handle_data(self, text):
        if self._text is not None:
            self._text[-1] += text.strip("\n")

    def records(self, title):
        head, *rows = self.tables[title]
        return [dict(zip(head, row, strict=True)) for row in rows if len(row) == len(head)]


def printed_text(pdf):
    command = [need_program("pdftotext"), "-layout", "-enc", "UTF-8", pdf, "-"]
    return subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout
