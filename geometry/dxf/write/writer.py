"""What comes back for a drawing: a copy with Tramo's marks on its own layers, or an overlay of the marks alone."""

from collections.abc import Iterable

import ezdxf
from ezdxf.lldxf.validator import is_binary_dxf_file

from tramo.geometry.annotate.strokes import Stroke
from tramo.geometry.common.compressed_buffer import CompressedBuffer
from tramo.geometry.dxf.drawing import DxfDrawing
from tramo.geometry.dxf.file.earlier_marks import earlier_marks
from tramo.geometry.dxf.file.open import open_drawing, refusing_damage
from tramo.geometry.dxf.write.entities import Pen
from tramo.geometry.dxf.write.splice import Saving
from tramo.geometry.model.findings import Findings


def annotated(drawing: DxfDrawing, strokes: Iterable[Stroke]) -> CompressedBuffer:
    document = open_drawing(drawing.original.path, Findings())
    for mark in earlier_marks(document):
        mark.destroy()
    with refusing_damage(drawing.path):
        saving = Saving(document, binary=is_binary_dxf_file(str(drawing.path)))
        return saving.with_marks(Pen(document, drawing.scale, strokes))


def overlay(drawing: DxfDrawing, strokes: Iterable[Stroke]) -> CompressedBuffer:
    """It states the unit that the drawing's header states, even a wrong one: CAD scales an xref by their ratio."""
    host = open_drawing(drawing.original.path, Findings())
    document = ezdxf.new("R2007", units=host.units)
    document.header["$MEASUREMENT"] = host.header.get("$MEASUREMENT", 1)
    # ezdxf signs a new document with the time.
    document.ezdxf_metadata().discard("CREATED_BY_EZDXF")
    return Saving(document).with_marks(Pen(document, drawing.scale, strokes))
