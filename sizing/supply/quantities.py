"""The pipe and the parts that a sized water supply takes, for the bill."""

from collections.abc import Iterator

from tramo.geometry.model.network import Network
from tramo.sizing.cost.articles import Article, TakeOff, from_catalogue
from tramo.sizing.supply.results import Supply


def take_off_supply(network: Network, supply: Supply) -> Iterator[TakeOff]:
    """Yield the length of each sized pipe, and the count of each fitting and device on it."""
    # Making an article is slow, and thousands of pipes share a few of them.
    articles: dict[tuple[str, str, str], Article] = {}
    for pipe in network.pipes:
        sized = supply.pipes.get(pipe.id)
        if sized is None:
            continue
        quantities = {"pipe": pipe.length_m, **sized.parts}
        for item, quantity in quantities.items():
            key = (item, sized.material, sized.size.name)
            if key not in articles:
                articles[key] = from_catalogue(item, sized.catalogue, sized.catalogue.sizes.index(sized.size))
            yield TakeOff(articles[key], sized.size.outer_mm, quantity)
