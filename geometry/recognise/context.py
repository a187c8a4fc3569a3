"""What every step of a drawing's recognition is handed."""

from dataclasses import dataclass

from tramo.geometry.model.findings import Findings
from tramo.geometry.recognise.by_name import Naming
from tramo.geometry.recognise.footprints import Footprints
from tramo.geometry.sketch.contents import DrawingContents
from tramo.geometry.sketch.reading_log import ReadingLog


@dataclass(frozen=True)
class Context:
    """A drawing, the job's names, and where to note what is decided.

    `scale` is metres to a drawing unit, and `drawing` the place of this one among the job's files.
    """

    contents: DrawingContents
    naming: Naming
    footprints: Footprints
    scale: float
    drawing: int
    log: ReadingLog
    findings: Findings
