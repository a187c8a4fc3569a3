"""The writer of the result file."""

from collections.abc import Iterator

from tramo.plugin.result.to_json import to_json
from tramo.plugin.write.sources import Product, Sources


def result_file(sources: Sources) -> Iterator[Product]:
    """Yield the result as JSON."""
    yield Product(to_json(sources.design.result))
