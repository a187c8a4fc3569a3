"""What a size label remembers of itself, for the next run."""

from tramo.geometry.annotate.marks import Label, Seat
from tramo.geometry.annotate.strokes import Tags
from tramo.geometry.model.network import anchor_of

_MOST_SOURCES = 12


def label_tags(label: Label, seat: Seat) -> Tags:
    """Plain numbers, not points: a CAD program would move points along with the label."""
    anchor = anchor_of(label.trace)
    numbers = (*seat.point[:2], seat.angle_deg, *anchor[:2])
    return [
        (1000, label.pipe),
        (1000, label.text),
        (1000, " ".join(label.sources[:_MOST_SOURCES])),
        (1070, int(label.moved_to is not None)),
        *((1040, round(number, 5)) for number in numbers),
    ]
