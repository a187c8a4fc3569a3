"""Drawing Tramo's own entities: plain ones that every DXF version has, each tagged as Tramo's."""

import re
from collections.abc import Iterable, Iterator

from ezdxf import units
from ezdxf.document import Drawing
from ezdxf.lldxf.const import DXF12

from tramo.geometry.annotate import layers
from tramo.geometry.annotate.strokes import Circle, Line, Stroke, Tags, Triangle, Writing
from tramo.geometry.model.network import Point

MARKS_FORMAT = 1
# The owner, and the names of an entity's subclasses.
_NOT_IN_R12 = (330, 100)
_STYLE = "TRAMO"
# LibreCAD picks its font by the style's name. Its default font is made of arcs, which take it minutes to
# print when the drawing is not in millimetres; the font of this name has none.
_STYLE_WITHOUT_ARCS = "ISO3098"


class Pen:
    """Strokes, which are in metres, as the tags of entities in the drawing's own units.

    Making an ezdxf entity of each took most of the time and the memory of writing a large job.
    """

    def __init__(self, document: Drawing, scale: float, strokes: Iterable[Stroke]) -> None:
        self._document, self._scale, self._strokes = document, scale, strokes
        self._style = _STYLE if document.units in (0, units.MM) else _STYLE_WITHOUT_ARCS
        if not document.appids.has_entry(layers.APPLICATION):
            document.appids.add(layers.APPLICATION)
        if not document.styles.has_entry(self._style):
            document.styles.add(self._style, font="arial.ttf")

    def __iter__(self) -> Iterator[Tags]:
        """Each takes a handle, and its layer is added."""
        document, known = self._document, set[str]()
        owner, is_old = document.modelspace().layout_key, document.dxfversion <= DXF12
        for stroke in self._strokes:
            if stroke.layer not in known and not document.layers.has_entry(stroke.layer):
                document.layers.add(stroke.layer, color=layers.COLOURS[stroke.layer])
            known.add(stroke.layer)
            handle = document.entitydb.next_handle()
            kind, own = self._tags(stroke)
            extra = stroke.tags if isinstance(stroke, Writing) else ()
            tags: Tags = [
                *((0, kind), (5, handle), (330, owner), (100, "AcDbEntity"), (8, stroke.layer)),
                *own,
                *((1001, layers.APPLICATION), (1000, "size" if extra else "mark"), (1070, MARKS_FORMAT)),
                *extra,
            ]
            yield [tag for tag in tags if tag[0] not in _NOT_IN_R12] if is_old else tags

    def _tags(self, stroke: Stroke) -> tuple[str, Tags]:
        if isinstance(stroke, Line):
            return "LINE", [(100, "AcDbLine"), *self._points(stroke.start, stroke.end)]
        if isinstance(stroke, Circle):
            return "CIRCLE", [(100, "AcDbCircle"), *self._points(stroke.centre), (40, self._length(stroke.radius_m))]
        if isinstance(stroke, Triangle):
            return "SOLID", [(100, "AcDbTrace"), *self._points(*stroke.corners, stroke.corners[-1])]
        return "TEXT", [
            *([(62, stroke.colour)] if stroke.colour else []),
            (100, "AcDbText"),
            *self._points(stroke.seat.point),
            (40, self._length(stroke.height_m)),
            (1, self._encodable(_inert(stroke.content))),
            (50, float(stroke.seat.angle_deg)),
            (7, self._style),
            (100, "AcDbText"),
        ]

    def _encodable(self, text: str) -> str:
        """A letter that the drawing's code page lacks is written as the code that CAD programs know for it."""
        encoding, codes = self._document.output_encoding, {"Ø": "%%c"}
        if text.isascii():
            return text
        return "".join(c if c.encode(encoding, "ignore") else codes.get(c, f"\\U+{ord(c):04X}") for c in text)

    def _points(self, *points: Point) -> Tags:
        return [
            (code + number, self._length(value))
            for number, point in enumerate(points)
            for code, value in zip((10, 20, 30), point, strict=True)
        ]

    def _length(self, metres: float) -> float:
        return round(float(metres) / self._scale, 6) + 0.0


def _inert(text: str) -> str:
    """A name from the user's file must not turn into a control code."""
    return re.sub("%(?=[%<])", "% ", " ".join(text.split())).replace("\\", "/").replace("^", "'")
