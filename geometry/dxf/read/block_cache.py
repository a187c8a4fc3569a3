"""What each block holds, gathered once however often it is inserted; and the xrefs that stand for blocks."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
import shapely
from ezdxf.document import Drawing
from ezdxf.math import Matrix44, Vec3

from tramo.geometry.annotate.layers import is_tramos
from tramo.geometry.common import input_limits
from tramo.geometry.common.errors import TramoError
from tramo.geometry.common.i18n import say
from tramo.geometry.dxf.file.open import open_drawing
from tramo.geometry.dxf.read import entity_geometry
from tramo.geometry.model.findings import Findings
from tramo.geometry.sketch.planar import hull_of

BY_BLOCK, BY_LAYER = 0, 256

_TEXTS = frozenset({"TEXT", "MTEXT", "MULTILEADER", "MLEADER"})
# AutoCAD's own objects that ezdxf keeps without reading. None of them can be a pipe.
_HARMLESS = frozenset({"ACAD_TABLE", "OLE2FRAME", "OLEFRAME", "ARC_DIMENSION", "GEOPOSITIONMARKER", "RTEXT"})

Colour = int | str


@dataclass(frozen=True)
class Reference:
    """An INSERT, with the block that it shows."""

    entity: Any
    name: str
    content: "Content"

    def matrices(self) -> Iterator[Matrix44]:
        """One for each cell of an array."""
        dxf = self.entity.dxf
        matrix = Matrix44.translate(*-self.content.base) @ self.entity.matrix44()
        if self.entity.mcount == 1:
            yield matrix
            return
        ocs = self.entity.ocs()
        for row in range(dxf.row_count if dxf.row_spacing else 1):
            for column in range(dxf.column_count if dxf.column_spacing else 1):
                offset = Vec3(column * dxf.column_spacing, row * dxf.row_spacing).rotate_deg(dxf.rotation)
                yield matrix @ Matrix44.translate(*ocs.to_wcs(offset))


@dataclass(eq=False)
class Content:
    """The visible entities of a block or of model space. `curves` go by layer and colour as written."""

    document: Drawing
    base: Vec3 = field(default_factory=Vec3)
    is_xref: bool = False
    curves: dict[tuple[str, Colour], list[Any]] = field(default_factory=lambda: defaultdict(list))
    faces: list[Any] = field(default_factory=list)
    texts: list[Any] = field(default_factory=list)
    leaders: list[Any] = field(default_factory=list)
    points: list[Any] = field(default_factory=list)
    references: list[Reference] = field(default_factory=list)
    foreign: Counter[str] = field(default_factory=Counter)
    # With its blocks opened out.
    blocks_within: int = 0
    entities_within: int = 0
    depth: int = 0

    @cached_property
    def letterings(self) -> list[tuple[Any, entity_geometry.Lettering]]:
        return [(entity, found) for entity in self.texts if (found := entity_geometry.lettering(entity))]

    @cached_property
    def hull(self) -> np.ndarray:
        """The corners of its outline in plan, at its lowest and its highest level."""
        entities = [entity for group in self.curves.values() for entity in group] + self.faces
        parts = [entity_geometry.points_of(entity, steps=4) for entity in entities]
        parts += [entity_geometry.transformed(r.content.hull, m) for r in self.references for m in r.matrices()]
        points = np.concatenate([entity_geometry.NO_POINTS, *parts])
        points = points[np.isfinite(points).all(axis=1)]
        if not len(points):
            return entity_geometry.NO_POINTS
        plan = shapely.get_coordinates(hull_of(points))
        levels = {points[:, 2].min(), points[:, 2].max()}
        return np.concatenate([np.column_stack([plan, np.full(len(plan), z)]) for z in sorted(levels)])


def colour_of(entity: Any) -> Colour:
    """Of an entity or a layer: its true colour if it has one, else its index."""
    true_colour = entity.dxf.get("true_color")
    return abs(entity.dxf.color) if true_colour is None else f"#{true_colour & 0xFFFFFF:06X}"


class Library:
    """The blocks of one drawing, and of the drawings that it attaches."""

    def __init__(self, document: Drawing, path: Path, findings: Findings, host: "Library | None" = None) -> None:
        self._document, self._path, self._findings = document, path, findings
        self._within: tuple[Path, ...] = (*(host._within if host else ()), path.resolve())
        # Each file is read once, however many drawings attach it.
        self._xrefs: dict[Path, Content] = host._xrefs if host else {}
        self._contents: dict[str, Content] = {}
        self._open: list[str] = list(host._open) if host else []

    def model_space(self) -> Content:
        for block in self._document.blocks:
            if _is_attached(block):
                self._block(block)
        return self._gather(self._document.modelspace())

    def _gather(self, entities: Iterable[Any]) -> Content:
        content = Content(self._document)
        for entity in entities:
            kind, dxf = entity.dxftype(), entity.dxf
            content.entities_within += 1
            if kind == "ACAD_PROXY_ENTITY" or not dxf.is_supported("invisible"):
                if kind not in _HARMLESS:
                    content.foreign[kind] += 1
            elif dxf.get("invisible") or is_tramos(dxf.layer):
                continue
            elif kind in entity_geometry.FACES or (kind == "POLYLINE" and entity_geometry.is_mesh(entity)):
                content.faces.append(entity)
            elif kind in entity_geometry.CURVES:
                content.curves[dxf.layer, colour_of(entity)].append(entity)
            elif kind in _TEXTS:
                content.texts.append(entity)
            elif kind == "LEADER":
                content.leaders.append(entity)
            elif kind == "POINT":
                content.points.append(entity)
            elif kind == "INSERT":
                self._refer(entity, content)
        return content

    def _refer(self, insert: Any, content: Content) -> None:
        block = self._document.blocks.get(insert.dxf.name) if insert.dxf.name else None
        inner = Content(self._document) if block is None else self._block(block)
        name = self._shown_name(block) if block is not None else insert.dxf.name or "?"
        content.references.append(Reference(insert, entity_geometry.plain(name), inner))
        copies = _count(insert)
        content.blocks_within += copies * (1 + inner.blocks_within)
        content.entities_within += copies * inner.entities_within
        content.depth = max(content.depth, 1 + inner.depth)
        if content.depth > input_limits.MOST_NESTING:
            raise input_limits.too_deep(self._path, name)
        input_limits.refuse_more(self._path, content.blocks_within, content.entities_within)

    def _block(self, block: Any) -> Content:
        name = f"{len(self._within)} {block.name.lower()}"
        if name in self._open or len(self._open) > input_limits.MOST_NESTING:
            raise input_limits.too_deep(self._path, block.name)
        if name not in self._contents:
            self._open.append(name)
            self._contents[name] = self._xref(block) if _is_attached(block) else self._gather(block)
            self._open.pop()
        return self._contents[name]

    def _shown_name(self, block: Any) -> str:
        """A dynamic block is inserted as a nameless copy that points back to its original."""
        record = block.block_record
        if block.name.startswith("*") and record.has_xdata("AcDbBlockRepBTag"):
            for tag in record.get_xdata("AcDbBlockRepBTag"):
                original = self._document.entitydb.get(tag.value) if tag.code == 1005 else None
                if original is not None and original.dxftype() == "BLOCK_RECORD":
                    return str(original.dxf.name)
        return str(block.name)

    def _xref(self, block: Any) -> Content:
        written = PureWindowsPath(entity_geometry.plain(block.block.dxf.get("xref_path", "") or block.name))
        if written.stem.lower().endswith(".overlay"):
            return Content(self._document)  # Tramo's own marks.
        path = _find_beside(self._path.parent, written)
        why = say("it is not beside the drawing")
        if path and path.resolve() in self._within:
            return Content(self._document)
        if path:
            try:
                return self._xrefs.get(path.resolve()) or self._attached(path)
            except input_limits.LimitError:
                raise
            except (TramoError, OSError) as error:
                why = str(error).rstrip(".")
        self._findings.warning(
            "xref-missing",
            say(
                "The xref {name} was not read: {why}. Its fixtures and pipes are not counted. "
                "Put it in the drawing's folder, or bind it.",
                name=written.name,
                why=why,
            ),
        )
        return Content(self._document)

    def _attached(self, path: Path) -> Content:
        if len(self._within) > input_limits.MOST_XREF_DEPTH:
            message = say(
                "{path} is an xref within xrefs, more than {most} deep. Bind some of them.",
                path=path,
                most=input_limits.MOST_XREF_DEPTH,
            )
            raise input_limits.LimitError(message)
        document = open_drawing(path, self._findings)
        content = self._xrefs[path.resolve()] = Library(document, path, self._findings, self).model_space()
        content.base, content.is_xref = Vec3(document.header.get("$INSBASE", (0, 0, 0))), True
        return content


def _count(insert: Any) -> int:
    """The cells of an array."""
    dxf = insert.dxf
    return max(int(dxf.row_count) if dxf.row_spacing else 1, 1) * max(
        int(dxf.column_count) if dxf.column_spacing else 1, 1
    )


def _is_attached(block: Any) -> bool:
    return block.block is not None and (block.block.is_xref or block.block.is_xref_overlay) and not len(block)


def _find_beside(folder: Path, written: PureWindowsPath) -> Path | None:
    """Only relative paths are followed: an absolute one may name another machine."""
    is_absolute = written.anchor or ":" in str(written)
    folders = [folder] if is_absolute else [folder.joinpath(*written.parts[:-1]), folder]
    wanted = [f"{written.stem}{suffix}".lower() for suffix in (".dxf", ".dwg")]
    for place in filter(os.path.isdir, folders):
        present = {path.name.lower(): path for path in place.iterdir()}
        found = [present[name] for name in wanted if name in present and present[name].is_file()]
        if found:
            return found[0]
    return None
