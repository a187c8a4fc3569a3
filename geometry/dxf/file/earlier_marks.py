"""Which entities of a drawing an earlier run wrote."""

from typing import Any, NamedTuple

from ezdxf.document import Drawing

from tramo.geometry.annotate import layers
from tramo.geometry.model.label_parsing import parse_size


class LayerEntity(NamedTuple):
    """An entity of model space on one of Tramo's layers: an earlier mark, or something of the user's."""

    kind: str
    handle: str
    is_mark: bool


def earlier_marks(document: Drawing) -> list[Any]:
    """Return what an earlier run drew, and sizes typed on its layers. The user's own notes there are not among them."""
    return _marks_among(_entities_on_tramos_layers(document))


def on_tramos_layers(document: Drawing) -> tuple[LayerEntity, ...]:
    """List all that is on Tramo's layers, in the file's order. The order tells them apart where handles do not."""
    entities = _entities_on_tramos_layers(document)
    marks = set(map(id, _marks_among(entities)))
    return tuple(LayerEntity(entity.dxftype(), entity.dxf.handle, id(entity) in marks) for entity in entities)


def _entities_on_tramos_layers(document: Drawing) -> list[Any]:
    found = []
    for entity in document.modelspace():
        if entity.dxf.hasattr("layer") and layers.is_tramos(entity.dxf.layer):
            found.append(entity)
    return found


def _marks_among(entities: list[Any]) -> list[Any]:
    if _has_lost_xdata(entities):
        return entities
    return [entity for entity in entities if entity.has_xdata(layers.APPLICATION) or _is_typed_size(entity)]


def _has_lost_xdata(entities: list[Any]) -> bool:
    """Tell whether a sized copy was saved by a program that keeps no XDATA: it has a schedule, but nothing tagged."""
    if any(entity.has_xdata(layers.APPLICATION) for entity in entities):
        return False
    return any(entity.dxf.layer.upper() == layers.SCHEDULE for entity in entities)


def _is_typed_size(entity: Any) -> bool:
    if entity.dxftype() not in ("TEXT", "MTEXT") or entity.dxf.layer.upper() not in (layers.SIZE, layers.LOCKED):
        return False
    return parse_size(entity.plain_text(), bare=True) is not None
