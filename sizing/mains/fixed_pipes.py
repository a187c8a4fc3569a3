"""What is settled about each main before any is sized: whether it keeps its size, its least size, and its friction."""

from collections import defaultdict
from dataclasses import dataclass

from tramo.geometry.common.i18n import say
from tramo.geometry.model.findings import Findings, tally
from tramo.geometry.model.network import DrawnSize, Network, Pipe
from tramo.sizing.codes.catalogues import Size
from tramo.sizing.hydraulics.epanet.arrays import Layout
from tramo.sizing.kept_sizes import KeptSizes, StockRange, report_existing_without_size
from tramo.sizing.mains.basis import MainsBasis

# With no code to say otherwise: the usual figure for old iron.
_OLD_C = 100.0


@dataclass(frozen=True)
class Laid:
    """A pipe that is `kept`, for that reason, has its `size`; and a `rank` if the catalogue has that size."""

    pipe: Pipe
    roughness: float
    least_rank: int
    kept: str | None = None
    size: Size | None = None
    rank: int | None = None
    k: float = 0.0


def lay_plan(street: Network, basis: MainsBasis, kept: KeptSizes, findings: Findings) -> list[Laid]:
    """Return what is settled about each main of a site plan. An existing one keeps its size with no lock."""
    assert basis.stock
    kept = kept.with_existing(street.pipes)
    sizes = StockRange(basis.stock)
    least, laid, unknown_age = _least_ranks(street, basis), [], []
    for pipe in street.pipes:
        roughness, is_known = _hazen_williams_c(pipe, kept.sizes.get(pipe.id), basis)
        if not is_known:
            unknown_age.append((pipe, roughness))
        match = kept.match(pipe, sizes, findings)
        if match is None:
            laid.append(Laid(pipe, roughness, least[pipe.id]))
            if pipe.existing:
                report_existing_without_size(pipe, findings)
            continue
        rule = "existing" if pipe.existing else kept.rule
        laid.append(Laid(pipe, roughness, least[pipe.id], kept=rule, size=match.size, rank=match.size_index))
    if unknown_age:
        message = say(
            "Nothing says what these pipes are made of, so their Hazen-Williams C was taken as {values}: {names}. "
            "Write the material in their labels, or give hazen_williams_c or existing_c in [mains].",
            values=", ".join(dict.fromkeys(f"{c:g}" for _, c in unknown_age)),
            names=tally(pipe.id for pipe, _ in unknown_age),
        )
        findings.warning("friction-assumed", message, unknown_age[0][0].spot)
    return laid


def lay_file(street: Network, layout: Layout, basis: MainsBasis, *, checking: bool) -> list[Laid]:
    """A pipe that is closed at time zero is there for some other hour, so it keeps its size."""
    least, index, laid = _least_ranks(street, basis), {name: i for i, name in enumerate(layout.links)}, []
    for pipe in street.pipes:
        link = index[pipe.id]
        bore_mm, roughness = float(layout.bores_mm[link]), float(layout.roughness[link])
        kept = "existing" if pipe.existing else "drawn" if checking else "closed" if layout.closed[link] else None
        rank = basis.stock.rank_of_bore(bore_mm) if basis.stock and kept else None
        name = f'{round(bore_mm / 25.4, 3):g}"' if layout.in_feet else f"Ø{round(bore_mm, 2):g}"
        size = Size(name=name, nominal_mm=bore_mm, outer_mm=bore_mm, inner_mm=bore_mm)
        if basis.stock and rank is not None:
            size = basis.stock.catalogue.sizes[rank].model_copy(update={"inner_mm": bore_mm})
        laid.append(
            Laid(pipe, roughness, least[pipe.id], kept, size if kept else None, rank, float(layout.minor_k[link]))
        )
    return laid


def _hazen_williams_c(pipe: Pipe, drawn: DrawnSize | None, basis: MainsBasis) -> tuple[float, bool]:
    """And whether anything said so. A code's own material stands for that of a list of sizes."""
    assert basis.stock
    code, catalogue, family = basis.code, basis.stock.catalogue, drawn and drawn.family
    table = code.hazen_williams_c if code else {}
    if pipe.existing:
        if given := basis.options.existing_c or (table[family][1] if family in table else None):
            return given, True
        return min((old for _, old in table.values()), default=_OLD_C), False
    family = family or catalogue.family or (basis.code_family if basis.stock.is_listed else None)
    if given := basis.options.hazen_williams_c or (table[family][0] if family in table else None):
        return given, True
    return catalogue.hazen_williams_c, not basis.stock.is_listed


def _least_ranks(street: Network, basis: MainsBasis) -> dict[str, int]:
    sizes = basis.stock.catalogue.sizes if basis.stock else ()

    def rank(least_mm: float) -> int:
        return next((i for i, size in enumerate(sizes) if size.reaches(least_mm, "bore")), max(len(sizes) - 1, 0))

    ranks = dict.fromkeys((pipe.id for pipe in street.pipes), rank(basis.figure("least_mm") or 0))
    if basis.code and (rule := basis.code.dead_end) and basis.options.least_mm is None:
        ranks |= dict.fromkeys(short_dead_ends(street, rule.up_to_m), rank(rule.least_mm))
    return ranks


def short_dead_ends(street: Network, longest_m: float) -> list[str]:
    """The pipes from a free end back to where they branch off, if that is no further than so much."""
    at: dict[str, list[Pipe]] = defaultdict(list)
    for pipe in street.pipes:
        at[pipe.start].append(pipe)
        at[pipe.end].append(pipe)
    fed = {source.node for source in street.sources} | {end for d in street.devices for end in d.ends or ()}
    found = []
    for end in (node for node, pipes in at.items() if len(pipes) == 1 and node not in fed):
        branch, node = [at[end][0]], end
        while len(at[node := branch[-1].start if branch[-1].end == node else branch[-1].end]) == 2 and node not in fed:
            branch.append(next(pipe for pipe in at[node] if pipe is not branch[-1]))
        if sum(pipe.length_m for pipe in branch) <= longest_m:
            found += [pipe.id for pipe in branch]
    return found
