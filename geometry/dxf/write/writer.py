"""What comes back for a drawing: a copy with Tramo's marks on its own layers, or an overlay of the marks alone."""

from collections.abc import Iterable

import ezdxf

from tramo.geometry.annotate.strokes import Stroke
from tramo.geometry.common.compressed_buffer import CompressedBuffer
from tramo.geometry.dxf.drawing import DxfDrawing
from tramo.geometry.dxf.file.open import refusing_damage
from tramo.geometry.dxf.write.entities import Pen
from tramo.geometry.dxf.write.splice import Saving


def annotated(drawing: DxfDrawing, strokes: Iterable[Stroke]) -> CompressedBuffer:
    assert drawing.copy, "the drawing was not read to be copied"
    with refusing_damage(drawing.path):
        return drawing.copy.with_marks(Pen(drawing.document, drawing.scale, strokes))


def overlay(drawing: DxfDrawing, strokes: Iterable[Stroke]) -> CompressedBuffer:
    """It states the unit that the drawing's header states, even a wrong one: CAD scales an xref by their ratio."""
    document = ezdxf.new("R2007", units=drawing.document.units)
    document.header["$MEASUREMENT"] = drawing.document.header.get("$MEASUREMENT", 1)
    # ezdxf signs a new document with the time.
    document.ezdxf_metadata().discard("CREATED_BY_EZDXF")
    return Saving(document).with_marks(Pen(document, drawing.scale, strokes))
