"""Which unit a drawing is in. Its header is often wrong, so the sizes of what it shows have a vote.

`clues` measures the drawing in its own units, with the help of `segments`, `curves` and `parallels`, which know no
length in metres. `figures` and `vote` then ask under which unit those measures are the usual ones.
"""

from tramo.geometry.recognise.drawing_units.clues import USUAL_SIZE_M, Clues, gather_clues
from tramo.geometry.recognise.drawing_units.vote import FurtherVote, choose_unit

__all__ = ["USUAL_SIZE_M", "Clues", "FurtherVote", "choose_unit", "gather_clues"]
