"""The project file, and the job that it makes together with the command line."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator

from tramo.geometry.common.display_units import Units
from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.common.toml_schema import DataFile, Table, load
from tramo.geometry.epanet.file import is_network_file
from tramo.geometry.floors.plans import plain_stem
from tramo.geometry.load import require_drawing
from tramo.geometry.model.kinds import Use, as_use
from tramo.geometry.recognise.by_name import Naming
from tramo.geometry.recognise.project_rules import Rules
from tramo.geometry.recognise.vocabulary import Vocabulary
from tramo.sizing.code_file import Code, SupplyCode, load_code
from tramo.sizing.codes import locate
from tramo.sizing.cost.prices import CostOptions
from tramo.sizing.drains.basis import DrainageOptions
from tramo.sizing.drains.code import DrainCode
from tramo.sizing.equipment.sizer import EquipmentOptions
from tramo.sizing.mains.code import MainsCode, MainsOptions
from tramo.sizing.supply.basis import SupplyOptions


class ReportOptions(Table):
    title: str = ""
    client: str = ""
    location: str = ""
    engineer: str = ""
    licence: str = ""
    date: Annotated[str, BeforeValidator(str)] = ""
    units: Units | None = None


class Project(DataFile, Rules):
    code: str | None = None
    use: Use | None = None
    supply: SupplyOptions = SupplyOptions()
    drainage: DrainageOptions = DrainageOptions()
    mains: MainsOptions = MainsOptions()
    equipment: EquipmentOptions = EquipmentOptions()
    cost: CostOptions = CostOptions()
    report: ReportOptions = ReportOptions()

    def settings(self) -> dict[str, dict[str, object]]:
        """What the file states in the tables that steer the calculation."""
        return self.model_dump(mode="json", include={"supply", "drainage", "mains", "equipment"}, exclude_unset=True)


@dataclass(frozen=True)
class Job:
    """Paths in the project file are relative to `folder`; a code named on the command line is not."""

    drawings: tuple[Path, ...]
    project: Project
    project_path: Path | None
    code_name: str | None
    code_folder: Path
    use: Use | None
    # The first drawing as it stands in a CAD program, saved or not.
    export: Path | None = None

    @property
    def folder(self) -> Path:
        return self.project_path.parent if self.project_path else Path()

    def naming(self) -> Naming:
        own = self.folder / self.project.vocabulary if self.project.vocabulary else None
        vocabulary = Vocabulary(own, region=(self.code_name or "").lower().partition("-")[0])
        return Naming(self.project, vocabulary, only_mains=self._has_only_mains())

    def units(self) -> Units:
        """Those that figures are shown in."""
        named = self.code_name or self.project.supply.code or self.project.drainage.code
        return self.project.report.units or (self.code("supply")[0].units if named else "si")

    def _has_only_mains(self) -> bool:
        if not self.code_name:
            return self._has_own_limits() or bool(self.project.mains.code and not self.project.supply.code)
        return not self.project.supply.code and bool((code := self.code("supply")[0]).mains and not code.supply)

    def _has_own_limits(self) -> bool:
        return is_network_file(self.drawings[0]) or self.project.mains.min_pressure_m is not None

    def code(self, part: Literal["supply", "drainage", "mains"]) -> tuple[Code, Path]:
        """The part's own code, else the job's."""
        own = getattr(self.project, part).code
        name = (
            own or self.code_name or self.project.supply.code or self.project.drainage.code or self.project.mains.code
        )
        if name is None and self._has_own_limits():
            return Code(), self.folder
        if name is None:
            raise TramoError(
                say(
                    "Choose a design code with --code, or with code in the project file: {choices}.",
                    choices=", ".join(locate.names("codes")),
                )
            )
        return load_code(name, self.code_folder if name == self.code_name else self.folder)


@dataclass(frozen=True)
class Codes:
    supply: SupplyCode | None
    supply_folder: Path
    drainage: DrainCode | None
    rain: DrainCode | None
    mains: MainsCode | None
    mains_folder: Path

    @classmethod
    def of(cls, job: Job) -> Self:
        supply, folder = job.code("supply")
        mains, mains_folder = job.code("mains")
        rain = job.project.drainage.rain_code
        return cls(
            supply.supply,
            folder,
            job.code("drainage")[0].drainage,
            load_code(rain, job.folder)[0].drainage if rain else None,
            mains.mains,
            mains_folder,
        )


def beside(drawing: Path) -> Path:
    return drawing.with_name(f"{plain_stem(drawing)}.toml")


def open_job(drawings: list[Path], path: Path | None, code: str | None = None, use: str | None = None) -> Job:
    if not drawings:
        raise TramoError(say("Give at least one drawing."))
    for drawing in drawings:
        require_drawing(drawing)
    if len(drawings) > 1 and any(map(is_network_file, drawings)):
        raise TramoError(say("An EPANET file is a job by itself. Give it alone."))
    path = path or next(filter(Path.is_file, map(beside, drawings)), None)
    project = load(path, Project) if path else Project()
    code_folder = path.parent if path and code is None else Path()
    return Job(
        tuple(drawings),
        project,
        path,
        code or project.code,
        code_folder,
        as_use(use) or project.use,
    )
