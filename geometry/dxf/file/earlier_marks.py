"""Which entities of a drawing an earlier run wrote."""

from typing import Any

from ezdxf.document import Drawing

from tramo.geometry.annotate import layers
from tramo.geometry.model.label_parsing import parse_size


def earlier_marks(document: Drawing) -> list[Any]:
    """What an earlier run drew, and sizes typed on its layers. The user's own notes there are not among them."""
    own = [e for e in document.modelspace() if layers.is_tramos(vars(e.dxf).get("layer", ""))]
    tagged = any(entity.has_xdata(layers.APPLICATION) for entity in own)
    if not tagged and any(entity.dxf.layer.upper() == layers.SCHEDULE for entity in own):
        return own  # Saved by a program that keeps no XDATA.
    return [entity for entity in own if entity.has_xdata(layers.APPLICATION) or _is_typed_size(entity)]


def _is_typed_size(entity: Any) -> bool:
    is_text = entity.dxftype() in ("TEXT", "MTEXT") and entity.dxf.layer.upper() in (layers.SIZE, layers.LOCKED)
    return is_text and parse_size(entity.plain_text(), bare=True) is not None
