"""The budget of a street network: pipe in the lengths that it is sold in, parts, house connections and labour."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from tramo.geometry.common.wording import Message, Tally
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.network import Network
from tramo.sizing.codes.catalogues import Size
from tramo.sizing.cost.articles import BY_THE_METRE, ITEMS, Article, article
from tramo.sizing.cost.bill import Bill, Line, as_bill, stated_line
from tramo.sizing.cost.prices import relative_price, scaled_price
from tramo.sizing.hydraulics import minor_losses
from tramo.sizing.mains.basis import MainsBasis
from tramo.sizing.mains.fittings import Leg, Proposal, fittings_at, legs_at, sizes_by_bore
from tramo.sizing.mains.fixed_pipes import MainPipe

_EARTHWORKS = ("excavation", "backfill")
_BOXED_DEVICES = ("valve", "air_valve", "washout", "reducing_valve", "check_valve", "globe_valve")
_COUNTED_DEVICES = (*_BOXED_DEVICES, "hydrant", "meter")
_WITH_EACH_BOX = ("valve_box", "valve_fitting", "box_fitting")

# An article, and how many or how much of it.
_Count = tuple[Article, float]


class PipeOrder(NamedTuple):
    """The metres of new pipe of one size, and the whole lengths to buy."""

    size: str
    length_m: float
    pieces: int


@dataclass(frozen=True)
class Budget:
    """A street network's bill, with the pipe to order and, if the cover and the width are known, its trench."""

    bill: Bill
    lengths: tuple[PipeOrder, ...]
    trench_m3: float | None


class _NewPipe(NamedTuple):
    """All the new pipe of one size. It has a `rank` if the catalogue has that size."""

    size: Size
    rank: int | None
    length_m: float


def prices_per_m(basis: MainsBasis) -> list[float]:
    """Return, by rank, what the choice of sizes goes by: the pipe, and its trench where that is priced by volume."""
    assert basis.stock
    catalogue = basis.stock.catalogue
    earthworks_per_m3 = 0.0
    for work in map(_unsized, _EARTHWORKS):
        if basis.prices.unit_of(work) == "m3":
            earthworks_per_m3 += basis.prices.of(work) or 0
    listed = [basis.prices.of(_sized("pipe", (size,), basis)) for size in catalogue.sizes]
    per_m = []
    for rank, size in enumerate(catalogue.sizes):
        price = listed[rank]
        if price is None and basis.stock.costs_per_m:
            price = basis.stock.costs_per_m[rank]
        if price is None:
            price = scaled_price("pipe", catalogue, listed, rank)
        per_m.append(price + earthworks_per_m3 * _trench_m2(size, basis))
    return per_m


def make_budget(
    street: Network,
    laid: Sequence[MainPipe],
    proposed: Sequence[Proposal],
    basis: MainsBasis,
    findings: Findings,
    *,
    is_plan: bool,
) -> Budget:
    """Count and price all that is new. Only a plan shows its fittings; a network file has only pipe and trench."""
    new_pipe = _new_pipe_by_size(laid)
    trench_m3 = sum(_trench_m2(pipe.size, basis) * pipe.length_m for pipe in new_pipe)
    counts: dict[Article, float] = defaultdict(float)
    if is_plan:
        for wanted, quantity in _parts(street, laid, proposed, basis):
            counts[wanted] += quantity
    counts.update(_labour(new_pipe, trench_m3, basis))

    lines = []
    orders = []
    for pipe in new_pipe:
        wanted = _sized("pipe", (pipe.size,), basis)
        lines.append((wanted, _pipe_line(wanted, pipe, basis)))
        orders.append(PipeOrder(pipe.size.name, pipe.length_m, _pieces(pipe.length_m, basis.options.pipe_length_m)))
    for wanted, quantity in counts.items():
        if quantity:
            lines.append((wanted, _line(wanted, quantity, basis)))
    has_price_list = bool(basis.prices.rows)
    is_relative = not has_price_list and not (basis.stock and basis.stock.costs_per_m)
    bill = as_bill(_with_stated(lines, basis, findings), has_price_list, findings, relative=is_relative)
    return Budget(bill, tuple(orders), trench_m3 or None)


def _new_pipe_by_size(laid: Sequence[MainPipe]) -> list[_NewPipe]:
    """Add up the new pipe of each size, the smallest first."""
    lengths_m: dict[tuple[Size, int | None], float] = defaultdict(float)
    for main in laid:
        if main.size and not main.pipe.existing:
            lengths_m[main.size, main.rank] += main.pipe.length_m
    new_pipe = [_NewPipe(size, rank, length_m) for (size, rank), length_m in lengths_m.items()]
    return sorted(new_pipe, key=lambda pipe: pipe.size.inner_mm)


def _trench_m2(size: Size, basis: MainsBasis) -> float:
    """Return the section of a pipe's trench, with upright sides; or zero if the cover or the width is not known."""
    cover_m, margin_m = basis.figure("cover_m"), basis.figure("trench_margin_m")
    if cover_m is None or margin_m is None:
        return 0.0
    outer_m = size.outer_mm / 1000
    return (cover_m + outer_m) * (margin_m + outer_m)


def _labour(new_pipe: Sequence[_NewPipe], trench_m3: float, basis: MainsBasis) -> Iterator[_Count]:
    """Yield the digging, the filling and the laying: by volume where they are priced so, and else by length."""
    length_m = sum(pipe.length_m for pipe in new_pipe)
    volumes_m3 = {}
    if trench_m3:
        pipe_m3 = sum(math.pi * (pipe.size.outer_mm / 2000) ** 2 * pipe.length_m for pipe in new_pipe)
        volumes_m3 = {"excavation": trench_m3, "backfill": trench_m3 - pipe_m3}
    for item in (*_EARTHWORKS, "laying"):
        work = _unsized(item)
        if volumes_m3.get(item) and basis.prices.unit_of(work) == "m3":
            yield work, volumes_m3[item]
        else:
            yield work, length_m


def _parts(
    street: Network, laid: Sequence[MainPipe], proposed: Sequence[Proposal], basis: MainsBasis
) -> Iterator[_Count]:
    """Yield the fittings, devices and house connections of the new pipes and of the nodes that those reach."""
    new_sizes = {}
    for main in laid:
        if main.size and not main.pipe.existing:
            new_sizes[main.pipe.id] = main.size
    new_nodes = {}
    for name, legs in legs_at(laid).items():
        if any(leg.is_new for leg in legs):
            new_nodes[name] = legs

    for pipe in street.pipes:
        if pipe.id in new_sizes:
            for elbow, count in minor_losses.bends([spot.point_m for spot in pipe.trace]).items():
                yield _sized(elbow, (new_sizes[pipe.id],), basis), count
    yield from _parts_at_nodes(street, new_nodes, basis)
    for device in street.devices:
        if device.kind not in _COUNTED_DEVICES:
            continue
        if device.pipe and device.pipe in new_sizes:
            yield from _device_parts(device.kind, new_sizes[device.pipe], basis)
        elif not device.pipe and device.nodes["main"] in new_nodes:
            yield from _device_parts(device.kind, sizes_by_bore(new_nodes[device.nodes["main"]])[-1], basis)
    for proposal in proposed:
        if proposal.node in new_nodes:
            yield from _device_parts(proposal.kind, sizes_by_bore(new_nodes[proposal.node])[-1], basis)


def _parts_at_nodes(street: Network, legs_by_node: Mapping[str, list[Leg]], basis: MainsBasis) -> Iterator[_Count]:
    source_kinds = {source.node: source.basis for source in street.sources}
    for name, legs in legs_by_node.items():
        node = street.nodes[name]
        for fitting in fittings_at(node.spot.point_m, legs, is_source=name in source_kinds):
            yield _sized(fitting.item, fitting.sizes, basis), 1
        meets_existing = not all(leg.is_new for leg in legs)
        if meets_existing or source_kinds.get(name) == "source":
            yield _unsized("tie_in"), 1
        if node.lots:
            yield from _house_connections(node.lots, sizes_by_bore(legs)[0], basis)


def _device_parts(kind: str, size: Size, basis: MainsBasis) -> Iterator[_Count]:
    yield _sized(kind, (size,), basis), 1
    if kind in _BOXED_DEVICES:
        for item in _WITH_EACH_BOX:
            yield _unsized(item), 1


def _house_connections(lots: float, main_size: Size, basis: MainsBasis) -> Iterator[_Count]:
    service_size = basis.code.service_size if basis.code else ""
    saddle_names = _names(main_size)
    if service_size:
        saddle_names = [f"{name} x {service_size}" for name in saddle_names] + saddle_names
    yield article("saddle", (), saddle_names), lots
    yield article("service_pipe", (), [service_size]), lots * basis.options.service_length_m
    yield _unsized("house_connection"), lots


def _names(size: Size) -> list[str]:
    """Return what a price list may call a size."""
    return list(dict.fromkeys([size.name, f"{size.nominal_mm:g}"]))


def _sized(item: str, sizes: tuple[Size, ...], basis: MainsBasis) -> Article:
    """Return an article of the mains' material. A fitting of two sizes that are the same answers to the one too."""
    names = list(map(" x ".join, product(*map(_names, sizes))))
    if len(set(sizes)) == 1:
        names += _names(sizes[0])
    family = basis.stock.catalogue.family if basis.stock else None
    return article(item, (basis.material, family), names)


def _unsized(item: str) -> Article:
    return article(item, (), ())


def _line(wanted: Article, quantity: float, basis: MainsBasis) -> Line:
    """Price an article from the price list, in whole pieces if that is how it is sold."""
    price, unit = basis.prices.of(wanted), basis.prices.unit_of(wanted)
    if not unit:
        unit = "m" if wanted.item in BY_THE_METRE else ""
    cost = None
    if price is not None:
        piece_m = basis.prices.piece_m(wanted)
        if piece_m:
            quantity = _pieces(quantity, piece_m)
            price *= piece_m
        cost = price * quantity
    return Line(wanted.item, wanted.material, wanted.size, quantity, unit_price=price, cost=cost, unit=unit)


def _pipe_line(wanted: Article, pipe: _NewPipe, basis: MainsBasis) -> Line:
    """Price pipe from the price list, or else from the catalogue's own costs or, with neither, by its diameter."""
    line = _line(wanted, pipe.length_m, basis)
    if line.unit_price is not None:
        return line
    costs_per_m = basis.stock.costs_per_m if basis.stock else None
    if costs_per_m and pipe.rank is not None:
        price = costs_per_m[pipe.rank]
    elif not costs_per_m and not basis.prices.rows:
        price = relative_price("pipe", pipe.size.outer_mm)
    else:
        return line
    cost = price * pipe.length_m
    return Line("pipe", line.material, pipe.size.name, pipe.length_m, unit_price=price, cost=cost, unit="m")


def _pieces(length_m: float, piece_m: float) -> int:
    # Rounding first keeps a length that is a whole number of pieces from taking one more.
    return math.ceil(round(length_m / piece_m, 6))


def _with_stated(lines: Sequence[tuple[Article, Line]], basis: MainsBasis, findings: Findings) -> list[Line]:
    """Return the bill's lines in order. A quantity in the price list replaces the count of what it prices.

    One that prices nothing that was counted is added, and an item of the user's own goes with the caps.
    """
    stated = basis.prices.stated
    listed = []
    replaced = {}
    for wanted, line in lines:
        key = basis.prices.key_of(wanted)
        if key in stated:
            replaced[key] = stated[key].name
        else:
            listed.append(line)
    if replaced:
        statement = Message(
            "The price list gives its own quantity of these, which replaces the count: {names}.",
            names=Tally(replaced.values()),
        )
        findings.warning("quantity-stated", statement)
    listed.extend(map(stated_line, stated.values()))
    places = {item: place for place, item in enumerate(ITEMS)}
    return sorted(listed, key=lambda line: places.get(line.item, places["cap"]))
