"""The budget of a street network: pipe in the lengths that it is sold in, parts, house connections and labour."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings, tally
from tramo.geometry.model.network import Network
from tramo.sizing.codes.catalogues import Size
from tramo.sizing.cost.bill import Bill, Line, as_bill, stated_line
from tramo.sizing.cost.prices import BY_THE_METRE, ITEMS, Article, article, relative_price, scaled_price
from tramo.sizing.hydraulics import minor_losses
from tramo.sizing.mains import fittings as parts
from tramo.sizing.mains.basis import MainsBasis
from tramo.sizing.mains.fixed_pipes import Laid

_EARTHWORKS = ("excavation", "backfill")
_BOXED = ("valve", "air_valve", "washout", "reducing_valve", "check_valve", "globe_valve")

Counted = tuple[Article, float]


@dataclass(frozen=True)
class Budget:
    """`lengths` gives, for each size of new pipe, its metres and the whole lengths to buy."""

    bill: Bill
    lengths: tuple[tuple[str, float, int], ...]
    trench_m3: float | None


def prices_per_m(basis: MainsBasis) -> list[float]:
    """What the choice of sizes goes by: the pipe, and its trench where that is priced by volume."""
    assert basis.stock
    catalogue, prices = basis.stock.catalogue, basis.prices
    ranks = range(len(catalogue.sizes))
    listed = [prices.of(_sized("pipe", (size,), basis)) for size in catalogue.sizes]
    own = basis.stock.costs_per_m or [scaled_price("pipe", catalogue, listed, rank) for rank in ranks]
    works = [_plain(item) for item in _EARTHWORKS if prices.unit_of(_plain(item)) == "m3"]
    per_m3 = sum(prices.of(work) or 0 for work in works)
    return [
        (own[rank] if price is None else price) + per_m3 * (_trench_m2(size, basis) or 0)
        for rank, (size, price) in enumerate(zip(catalogue.sizes, listed, strict=True))
    ]


def make_budget(
    street: Network,
    laid: Sequence[Laid],
    proposed: Sequence[parts.Proposal],
    basis: MainsBasis,
    findings: Findings,
    *,
    is_plan: bool,
) -> Budget:
    """Only a plan shows its fittings; of a network file, the pipe and the trench are counted."""
    prices = basis.prices
    new = [(one.size, one.rank, one.pipe.length_m) for one in laid if one.size and not one.pipe.existing]
    metres: dict[tuple[Size, int | None], float] = defaultdict(float)
    for size, rank, length_m in sorted(new, key=lambda one: one[0].inner_mm):
        metres[size, rank] += length_m
    sections = [(_trench_m2(size, basis), size, length_m) for (size, _), length_m in metres.items()]
    trench_m3 = sum(area * length_m for area, _, length_m in sections if area) or None
    filled_m3 = (trench_m3 or 0) - sum(math.pi * (s.outer_mm / 2000) ** 2 * length_m for _, s, length_m in sections)

    counted: dict[Article, float] = defaultdict(float)
    for wanted, quantity in _parts(street, laid, proposed, basis) if is_plan else ():
        counted[wanted] += quantity
    volumes = {"excavation": trench_m3, "backfill": trench_m3 and filled_m3, "laying": None}
    for item, volume_m3 in volumes.items():
        by_volume = prices.unit_of(_plain(item)) == "m3" and volume_m3
        counted[_plain(item)] = volume_m3 if by_volume and volume_m3 else sum(metres.values())
    lines = [(_sized("pipe", (size,), basis), _pipe(size, rank, m, basis)) for (size, rank), m in metres.items()]
    lines += [(wanted, _line(wanted, quantity, basis)) for wanted, quantity in counted.items() if quantity]
    listed = _with_stated(lines, basis, findings)
    is_relative = not prices.rows and not (basis.stock and basis.stock.costs_per_m)
    lengths = tuple((size.name, m, _pieces(m, basis.options.pipe_length_m)) for (size, _), m in metres.items())
    return Budget(as_bill(listed, bool(prices.rows), findings, relative=is_relative), lengths, trench_m3)


def _with_stated(lines: list[tuple[Article, Line]], basis: MainsBasis, findings: Findings) -> list[Line]:
    """A quantity in the price list replaces the count of what it prices, or adds something that is not counted."""
    prices = basis.prices
    kept = [line for wanted, line in lines if prices.key_of(wanted) not in prices.stated]
    if len(kept) < len(lines):
        names = tally(
            prices.stated[key].name
            for key in dict.fromkeys(prices.key_of(wanted) for wanted, _ in lines)
            if key in prices.stated
        )
        message = say("The price list gives its own quantity of these, which replaces the count: {names}.", names=names)
        findings.warning("quantity-stated", message)
    order = {item: place for place, item in enumerate(ITEMS)}
    return sorted(
        [*kept, *map(stated_line, prices.stated.values())], key=lambda line: order.get(line.item, order["cap"])
    )


def _pipe(size: Size, rank: int | None, length_m: float, basis: MainsBasis) -> Line:
    line = _line(_sized("pipe", (size,), basis), length_m, basis)
    costs = basis.stock.costs_per_m if basis.stock else None
    if line.unit_price is not None or (basis.prices.rows and not costs) or (costs and rank is None):
        return line
    price = costs[rank] if costs and rank is not None else relative_price("pipe", size.outer_mm)
    return Line("pipe", line.material, size.name, length_m, price, price * length_m, "m")


def _line(wanted: Article, quantity: float, basis: MainsBasis) -> Line:
    price, unit = basis.prices.of(wanted), basis.prices.unit_of(wanted)
    if price is not None and (piece_m := basis.prices.piece_m(wanted)):
        quantity, price = _pieces(quantity, piece_m), price * piece_m
    unit = unit or ("m" if wanted.item in BY_THE_METRE else "")
    return Line(*wanted[:3], quantity, price, None if price is None else price * quantity, unit)


def _pieces(length_m: float, piece_m: float) -> int:
    return math.ceil(round(length_m / piece_m, 6))


def _trench_m2(size: Size, basis: MainsBasis) -> float | None:
    """With upright sides."""
    cover_m, margin_m, outer_m = basis.figure("cover_m"), basis.figure("trench_margin_m"), size.outer_mm / 1000
    return None if cover_m is None or margin_m is None else float((cover_m + outer_m) * (margin_m + outer_m))


def _parts(
    street: Network, laid: Sequence[Laid], proposed: Sequence[parts.Proposal], basis: MainsBasis
) -> Iterator[Counted]:
    legs, sources = parts.legs_at(laid), {source.node: source for source in street.sources}
    new = {one.pipe.id: one.size for one in laid if one.size and not one.pipe.existing}
    for pipe in (pipe for pipe in street.pipes if pipe.id in new):
        for elbow, count in minor_losses.bends([spot.point_m for spot in pipe.trace]).items():
            yield _sized(elbow, (new[pipe.id],), basis), count
    touched = {name: own for name, own in legs.items() if any(leg.is_new for leg in own)}
    for name, own in touched.items():
        node = street.nodes[name]
        for item, sizes in parts.at_node(node.spot.point_m, own, is_source=name in sources):
            yield _sized(item, sizes, basis), 1
        if (name in sources and sources[name].basis == "source") or not all(leg.is_new for leg in own):
            yield _plain("tie_in"), 1
        if node.lots:
            yield from _connections(node.lots, min((leg.size for leg in own), key=lambda size: size.inner_mm), basis)
    things = [(d.kind, d.nodes["main"], d.pipe) for d in street.devices if d.kind in (*_BOXED, "hydrant", "meter")]
    for kind, name, along in [*things, *((kind, name, None) for kind, name in proposed)]:
        if along in new if along else name in touched:
            size = new[along] if along else max((leg.size for leg in legs[name]), key=lambda size: size.inner_mm)
            yield _sized(kind, (size,), basis), 1
            yield from ((_plain(item), 1) for item in ("valve_box", "valve_fitting", "box_fitting") if kind in _BOXED)


def _connections(lots: float, main: Size, basis: MainsBasis) -> Iterator[Counted]:
    service = basis.code.service_size if basis.code else ""
    yield article("saddle", (), [f"{name} x {service}" for name in _names(main) if service] + _names(main)), lots
    yield article("service_pipe", (), [service]), lots * basis.options.service_length_m
    yield _plain("house_connection"), lots


def _names(size: Size) -> list[str]:
    return list(dict.fromkeys([size.name, f"{size.nominal_mm:g}"]))


def _sized(item: str, sizes: tuple[Size, ...], basis: MainsBasis) -> Article:
    """A fitting of two sizes that are the same answers to the one as well."""
    names = [" x ".join(each) for each in product(*map(_names, sizes))] + _names(sizes[0]) * (len(set(sizes)) == 1)
    return article(item, (basis.material, basis.stock.catalogue.family if basis.stock else None), names)


def _plain(item: str) -> Article:
    return article(item, (), ())
