"""A document as ezdxf writes it, and the same at every run. It is for drawings that have no intact file to copy."""

import io

import ezdxf
from ezdxf.document import Drawing
from ezdxf.entities import Hatch, Pattern

from tramo.geometry.dxf.write.records import R13, Edit, Records
from tramo.geometry.dxf.write.tags import spelling_of

# ezdxf fills these from the clock or at random.
_CHANGING_VARIABLES = ("$TDCREATE", "$TDUPDATE", "$FINGERPRINTGUID", "$VERSIONGUID")
_VARIABLE_NAME = 9
# In a HATCH, the pattern's last setting and the count of its lines.
_PATTERN_IS_DOUBLE, _PATTERN_LINES = 77, 78


def rewritten(document: Drawing) -> bytes:
    """Return a document as a text DXF with no time stamp. Writing changes the document, as any save by ezdxf does."""
    _prepare(document)
    stream = io.BytesIO()
    text = io.TextIOWrapper(stream, document.output_encoding, errors="dxfreplace", newline="\n")
    document.write(text)
    text.flush()
    # ezdxf signs what it writes with its version and the time.
    signature = document.ezdxf_metadata()["WRITTEN_BY_EZDXF"]
    data = stream.getvalue().replace(signature.encode(), ezdxf.__version__.encode())
    records = Records(data, spelling_of(data, document.output_encoding))
    return b"".join(records.edited(_without_changing_variables(records) + _pattern_line_counts(records)))


def _prepare(document: Drawing) -> None:
    document.ezdxf_metadata().discard("CREATED_BY_EZDXF")
    entities = list(document.entitydb.values())
    if document.dxfversion >= R13:
        # ezdxf would add the classes from a set, in an order that changes from run to run.
        for kind in sorted({entity.dxftype() for entity in entities}):
            document.classes.add_class(kind)
    else:
        document.header["$HANDLING"] = 1
    for entity in entities:
        if isinstance(entity, Hatch) and not entity.dxf.solid_fill and entity.pattern is None:
            entity.pattern = Pattern()


def _without_changing_variables(records: Records) -> list[Edit]:
    edits = []
    for name in records.tags(records.sections["HEADER"].start, (_VARIABLE_NAME,)):
        if name.value in _CHANGING_VARIABLES:
            edits.append(Edit(name.start, records.header[name.value].end))
    return edits


def _pattern_line_counts(records: Records) -> list[Edit]:
    """Add the count of lines, which is required, where a pattern has none. LibreCAD saves patterns by name alone."""
    edits = []
    for section in ("BLOCKS", "ENTITIES"):
        for number in records.of_kind("HATCH", section):
            tags = list(records.tags(number, (_PATTERN_IS_DOUBLE, _PATTERN_LINES)))
            if tags and tags[-1].code == _PATTERN_IS_DOUBLE:
                edits.append(Edit(tags[-1].end, tags[-1].end, [records.spelling.encode([(_PATTERN_LINES, 0)])]))
    return edits
