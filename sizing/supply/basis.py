"""The basis of a supply calculation: the code's figures with the project's choices laid over them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from pydantic import Field

from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import cited, say
from tramo.geometry.common.toml_schema import NotNegative, Positive, Table, suggestion
from tramo.geometry.model.findings import Findings
from tramo.geometry.model.kinds import FixtureKind, System, Use
from tramo.geometry.model.network import Network
from tramo.sizing.codes import locate
from tramo.sizing.codes.catalogues import Catalogue, load_catalogue
from tramo.sizing.cost.prices import Prices
from tramo.sizing.demand.curves import Curve, Demand
from tramo.sizing.demand.methods import DemandMethod, load_method
from tramo.sizing.demand.probabilistic import Times
from tramo.sizing.hydraulics import friction
from tramo.sizing.hydraulics.friction import Method
from tramo.sizing.hydraulics.minor_losses import Coefficients
from tramo.sizing.supply.code import SupplyCode

NOMINAL_BORES = "bores taken as the nominal sizes, by the project file"


class SupplyOptions(Table):
    """The `[supply]` table of the project file."""

    code: str | None = None
    material: str | None = None
    hot_material: str | None = None
    bores: Literal["inner", "nominal"] = "inner"
    sizing: Literal["least-cost", "velocity"] = "least-cost"
    method: str | None = None
    curve: str | None = None
    interpolate: bool = True
    times: dict[FixtureKind, Times] = Field(default_factory=dict)
    peak_min: Positive | None = None
    max_velocity_mps: Positive | None = None
    min_pressure_m: NotNegative | None = None
    max_pressure_m: Positive | None = None
    friction: Method | None = None
    roughness_mm: NotNegative | None = None
    hazen_williams_c: Positive | None = None
    manning_n: Positive | None = None
    k: Coefficients = Coefficients()


@dataclass(frozen=True)
class Material:
    """A catalogue as this job uses it. `coefficient` is the roughness, C or n of the friction method."""

    catalogue: Catalogue
    max_velocity_mps: float
    method: Method
    coefficient: float

    def friction_m(self, flow_lps: float, bore_mm: float, length_m: float) -> float:
        return _FORMULAS[self.method][0](flow_lps, bore_mm, length_m, self.coefficient)

    @property
    def coefficient_name(self) -> str:
        return _FORMULAS[self.method][1]


_FORMULAS = {
    "darcy-weisbach": (friction.darcy_weisbach_m, "roughness_mm"),
    "hazen-williams": (friction.hazen_williams_m, "hazen_williams_c"),
    "manning": (friction.manning_m, "manning_n"),
}


@dataclass(frozen=True)
class Basis:
    code: SupplyCode
    method: DemandMethod
    use: Use
    demand: Demand
    materials: dict[System, Material]
    k: Coefficients
    min_pressure_m: float | None
    max_pressure_m: float | None
    enlarges: bool
    prices: Prices = field(default_factory=Prices)


def make_basis(
    code: SupplyCode,
    code_folder: Path,
    use: Use,
    options: SupplyOptions,
    project_folder: Path,
    findings: Findings,
    drawn: Network | None = None,
) -> Basis:
    """With `drawn`, a material that the project leaves open is one that has the sizes on the drawing."""
    method, method_folder = load_method(options.method, project_folder) if options.method else (code, code_folder)
    if options.material:
        cold = load_catalogue(options.material, project_folder)
    else:
        cold = _with_drawn_sizes(load_catalogue(code.material, code_folder), drawn, findings)
    if options.hot_material:
        hot = load_catalogue(options.hot_material, project_folder)
    else:
        hot = cold if cold.for_hot_water else load_catalogue(code.hot_material or code.material, code_folder)
    materials: dict[System, Material] = {
        "cold": _material(cold, code, options),
        "hot": _material(hot, code, options),
    }
    for key in [name for _, name in _FORMULAS.values() if name != materials["cold"].coefficient_name]:
        if getattr(options, key) is not None:
            message = say("{key} in [supply] has no effect with this friction method. Set friction too.", key=key)
            findings.warning("rule-unused", message)
    if method.for_dwellings_only and use == "public":
        message = say("{method} is for dwellings only. Choose another method in [supply].", method=method.title)
        findings.warning("method-unsuitable", message)
    return Basis(
        code,
        method,
        use,
        _demand(method, method_folder, use, options, project_folder, findings),
        materials,
        options.k,
        options.min_pressure_m,
        options.max_pressure_m or code.max_pressure_m,
        options.sizing == "least-cost",
    )


def _demand(
    method: DemandMethod, folder: Path, use: Use, options: SupplyOptions, project_folder: Path, findings: Findings
) -> Demand:
    name = options.curve or method.curve[use]
    if name.lower().endswith(".csv"):
        curve, folder = Curve(source=name, table=name), project_folder
    elif found := [curve for known, curve in method.curves.items() if known.lower() == name.lower()]:
        curve = found[0]
    else:
        hint = suggestion(name, method.curves)
        raise TramoError(say('This code has no curve "{curve}". {hint}', curve=name, hint=hint))
    if (options.times or options.peak_min) and not curve.times:
        findings.warning("rule-unused", say('times and peak_min in [supply] count only with method = "gallizio".'))
    elif options.times or options.peak_min:
        source = f"{cited(curve.source)}; {say('project file')}"
        own = {"times": curve.times | options.times, "peak_min": options.peak_min or curve.peak_min, "source": source}
        curve = curve.model_copy(update=own)
    return Demand(curve, folder, in_units=method.load_unit == "units", interpolate=options.interpolate)


def _material(catalogue: Catalogue, code: SupplyCode, options: SupplyOptions) -> Material:
    limit = code.max_velocity_mps.metal if catalogue.metal else code.max_velocity_mps.plastic
    method = options.friction or code.friction
    key = _FORMULAS[method][1]
    coefficient = getattr(options, key)
    if coefficient is None:
        coefficient = getattr(catalogue, key)
    if options.bores == "nominal":
        sizes = tuple(s.model_copy(update={"inner_mm": s.inches * 25.4}) if s.inches else s for s in catalogue.sizes)
        if sizes != catalogue.sizes:
            catalogue = catalogue.model_copy(update={"sizes": sizes, "source": NOMINAL_BORES})
    return Material(catalogue, options.max_velocity_mps or limit, method, coefficient)


def _with_drawn_sizes(usual: Catalogue, network: Network | None, findings: Findings) -> Catalogue:
    pipes = network.pipes if network else ()
    written = [pipe.drawn for pipe in pipes if pipe.drawn and pipe.system in ("cold", "hot")]

    def known(catalogue: Catalogue) -> int:
        return sum(map(catalogue.agrees, written))

    says_material = any(size.family or size.inner_mm for size in written)
    if not says_material and known(usual) * 2 >= len(written):
        return usual
    best = max([usual, *map(load_catalogue, sorted(locate.names("catalogues"), key=len))], key=known)
    if best is not usual:
        findings.warning(
            "material-guessed",
            say(
                "The drawn sizes are not those of {usual}, so they were checked as {best}. Set material in [supply].",
                usual=usual.title,
                best=best.title,
            ),
        )
    return best
