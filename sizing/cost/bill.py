"""The bill of quantities, and its cost."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from tramo.geometry.common.i18n import name_of, say
from tramo.geometry.model.findings import Findings, tally
from tramo.geometry.model.network import Network
from tramo.sizing.cost.prices import (
    ITEMS,
    LABOUR,
    Article,
    Prices,
    Stated,
    article,
    from_catalogue,
    item_name,
    relative_price,
)
from tramo.sizing.drains.results import Drainage
from tramo.sizing.hydraulics import minor_losses
from tramo.sizing.supply.results import Supply

_OF_DRAINS = ("chamber", "cleanout", "sump")


@dataclass(frozen=True)
class Line:
    """With no `unit` it is counted by the piece. With no price there is no cost."""

    item: str
    material: str
    size: str
    quantity: float
    unit_price: float | None
    cost: float | None
    unit: str


@dataclass(frozen=True)
class Bill:
    """`unpriced` lines are not in the `total`."""

    total: float
    relative: bool
    unpriced: int
    items: tuple[Line, ...]

    @property
    def labour(self) -> float:
        return sum(line.cost or 0 for line in self.items if line.item in LABOUR)

    def __add__(self, other: "Bill") -> "Bill":
        """Relative costs do not add to real ones, and are dropped."""
        relative = all(bill.relative for bill in (self, other) if bill.items)
        items = tuple(
            replace(line, unit_price=None, cost=None) if bill.relative and not relative else line
            for bill in (self, other)
            for line in bill.items
        )
        return Bill(sum(line.cost or 0 for line in items), relative, self.unpriced + other.unpriced, items)


def make_bill(
    network: Network, supply: Supply | None, drainage: Drainage | None, prices: Prices, findings: Findings
) -> Bill:
    quantities: dict[tuple[Article, float], float] = defaultdict(float)
    for wanted, outer_mm, quantity in (*_of_supply(network, supply), *_of_drains(network, drainage)):
        quantities[wanted, outer_mm] += quantity
    lines = []
    for wanted, outer_mm in sorted(
        quantities, key=lambda key: (list(ITEMS).index(key[0].item), key[0].material, key[1])
    ):
        price = prices.of(wanted) if prices.rows else relative_price(wanted.item, outer_mm) or None
        quantity = quantities[wanted, outer_mm]
        cost = None if price is None else price * quantity
        lines.append(Line(*wanted[:3], quantity, price, cost, "m" * (wanted.item == "pipe")))
    return as_bill(lines, bool(prices.rows), findings, relative=not prices.rows)


def stated_line(row: Stated) -> Line:
    return Line(row.item, row.material, row.size, row.quantity, row.price, row.quantity * row.price, row.unit)


def as_bill(lines: Sequence[Line], has_price_list: bool, findings: Findings, *, relative: bool) -> Bill:
    unpriced = [line for line in lines if line.cost is None] if has_price_list else []
    if unpriced:
        message = say(
            "The price list lacks these, so they are not in the cost: {names}.",
            names=tally(" ".join(filter(None, (item_name(line.item), line.material, line.size))) for line in unpriced),
        )
        findings.warning("price-missing", message)
    return Bill(sum(line.cost or 0 for line in lines), relative, len(unpriced), tuple(lines))


def _of_supply(network: Network, supply: Supply | None) -> Iterator[tuple[Article, float, float]]:
    known: dict[tuple[str, str, str], Article] = {}
    for pipe in network.pipes:
        if supply and (sized := supply.pipes.get(pipe.id)):
            for item, quantity in {"pipe": pipe.length_m, **sized.parts}.items():
                key = (item, sized.material, sized.size.name)
                if key not in known:
                    known[key] = from_catalogue(item, sized.catalogue, sized.catalogue.sizes.index(sized.size))
                yield known[key], sized.size.outer_mm, quantity


def _of_drains(network: Network, drainage: Drainage | None) -> Iterator[tuple[Article, float, float]]:
    if drainage is None:
        return
    entered: set[str] = set()
    for pipe in network.pipes:
        if sized := drainage.pipes.get(pipe.id):
            parts = {"pipe": pipe.length_m, "tee": int(pipe.end in entered), **minor_losses.bends(pipe.path_m)}
            entered.add(pipe.end)
            names = (pipe.system, name_of(pipe.system)), (sized.size, f"{sized.nominal_mm:g}")
            yield from ((article(item, *names), sized.nominal_mm, n) for item, n in parts.items() if n)
    yield from ((article(d.kind, (), ()), 0, 1) for d in network.devices if d.kind in _OF_DRAINS and d.nodes)


def shares_of(bill: Bill, dwellings: float | None, people: float | None) -> dict[str, float | None]:
    """None of a relative cost."""
    if bill.relative:
        return dict.fromkeys(("materials", "labour", "per_dwelling", "per_person"))
    return {
        "materials": bill.total - bill.labour,
        "labour": bill.labour,
        "per_dwelling": bill.total / dwellings if dwellings else None,
        "per_person": bill.total / people if people else None,
    }
