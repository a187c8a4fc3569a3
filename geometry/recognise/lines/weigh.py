"""Weighing all that speaks for a piece of line being a pipe, and for each system that it may be of."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

import networkx as nx

from tramo.geometry.model.kinds import COLD_ONLY
from tramo.geometry.recognise.lines.pieces import BOX, Piece
from tramo.geometry.recognise.lines.table import Pen
from tramo.geometry.recognise.lines.terminals import INLETS, OUTLETS

Basis = Literal["legend", "likeness", "linetype", "caption", "pen", "devices", "twin", "colour", "size", "layer"]
# Tramo's own round figures. What the drawing states outweighs any two signs, and any sign a vague layer name.
_WEIGHTS: dict[Basis, float] = {
    "legend": 9,
    "linetype": 8,
    "caption": 7,
    "likeness": 6,
    "devices": 4,
    "pen": 3,
    "twin": 2,
    "colour": 1.5,
    "size": 1.2,
    "layer": 1,
}
STATED: tuple[Basis, ...] = ("legend", "linetype", "caption", "likeness")
# In AutoCAD's index, red and its shades, and orange.
_REDS = (1, *range(10, 15), 20, 22, 30, 240, 242, "#FF0000")
# A pen is all pipes if this share of its length is known to be.
_MOST_OF_A_PEN = 0.5
# On a layer that is named for plumbing, less will do.
_MUCH_OF_A_PEN = 0.2
_TELLING: tuple[Basis, ...] = ("caption", "devices", "twin", "size")
_FEWEST_CAPTIONS = 2
# With no name and no caption, a tree must reach this many fixtures, and one of these.
_FEWEST_FIXTURES_UNNAMED = 2
_TERMINI = ("source", "meter", "outfall")
# A pipe stops at one side of these, and goes on from another.
_LINKS = frozenset({"chamber", "trap", "tank", "pump", "meter", BOX})


class Clue(NamedTuple):
    """One reason to take a line for a `system`, and the `words` that give it. A small size gives no system."""

    basis: Basis
    system: str
    words: str = ""


class PenClues(NamedTuple):
    """What is said of all the lines of a pen. It `is_certain` if that alone makes them pipes."""

    clues: tuple[Clue, ...] = ()
    is_certain: bool = False


class Verdict(NamedTuple):
    """The weightiest `clue` for the system that won, and a `dissent` that the drawing states, if there is one."""

    clue: Clue
    dissent: Clue | None = None


def weigh(
    pieces: Sequence[Piece], of_pen: Mapping[Pen, PenClues], written: Mapping[Piece, list[Clue]], fixtures: int
) -> dict[Piece, Verdict]:
    """Return the pieces that are pipes, each with its system. The drawing has so many `fixtures` in all."""
    by_pen: dict[Pen, list[Piece]] = defaultdict(list)
    for piece in pieces:
        by_pen[piece.pen].append(piece)
    pipes = []
    for pen, own in by_pen.items():
        pipes += _pipes_among(own, of_pen[pen], written, fixtures)
    pipes += _fed_by_heaters(pieces, pipes)
    pipes += _chained_to_ends(pieces, pipes)
    # On a layer that is known to hold pipes, one more thing that speaks for a line will do.
    layers, taken = {pipe.pen.layer for pipe in pipes}, set(pipes)
    for piece in pieces:
        is_likely = bool(of_pen[piece.pen].clues) and (piece.is_tree or piece in written)
        if is_likely and piece.pen.layer in layers and piece not in taken:
            pipes.append(piece)
    pipes += _rest_of_layers(pieces, pipes, of_pen)

    signs = _Signs(pipes)
    clues = {piece: [*of_pen[piece.pen].clues, *written.get(piece, ())] for piece in pipes}
    for piece in pipes:
        if not (piece.may_be_drain and any(clue.system == "waste" for clue in clues[piece])):
            clues[piece] += signs.of(piece)
    # Lines that are drawn alike are of one system, unless the drawing shows otherwise.
    told: dict[Pen, dict[str, Clue]] = defaultdict(dict)
    for piece in pipes:
        verdict = _verdict(piece, clues[piece])
        if verdict and verdict.clue.basis in _TELLING:
            told[piece.pen].setdefault(verdict.clue.system, verdict.clue)
    verdicts = {}
    for piece in pipes:
        if len(told[piece.pen]) == 1:
            (clue,) = told[piece.pen].values()
            is_told = any(own.basis in _TELLING for own in clues[piece])
            # A hot pipe's sign is that it has a cold one beside it, which may be drawn alike.
            if not is_told and not (clue.system == "hot" and signs.is_beside_its_own_pen(piece)):
                clues[piece].append(Clue("pen", clue.system, clue.words if clue.basis == "caption" else ""))
        if verdict := _verdict(piece, clues[piece]):
            verdicts[piece] = verdict
    return verdicts


def _pipes_among(
    pieces: list[Piece], said: PenClues, written: Mapping[Piece, list[Clue]], fixtures: int
) -> list[Piece]:
    """Return the pieces of one pen that are pipes: those for which two things speak, or all if enough are such."""
    if said.is_certain:
        return pieces
    known = {piece for piece in pieces if _is_telling_tree(piece, said, written.get(piece), fixtures)}
    known.update(_known_by_texts(pieces, said, written))
    if not known:
        return []
    if said.clues:
        known.update(piece for piece in pieces if piece.is_tree)
    share = _length_m(known) / _length_m(pieces)
    if any(clue.basis == "layer" for clue in said.clues):
        is_all = share >= _MUCH_OF_A_PEN
    else:
        is_all = share >= _MOST_OF_A_PEN and not pieces[0].pen.is_plain
    return [piece for piece in pieces if is_all or piece in known]


def _is_telling_tree(piece: Piece, said: PenClues, written: list[Clue] | None, fixtures: int) -> bool:
    """Tell whether a piece reaches enough to be a pipe. The less is said of it, the more it must reach."""
    if not piece.is_tree:
        return False
    if not said.clues and not written:
        return len(piece.fixtures) >= _FEWEST_FIXTURES_UNNAMED and not piece.kinds.isdisjoint(_TERMINI)
    if len(piece.reached) > 1 or (said.clues and piece.kinds & INLETS):
        return True
    return bool(piece.fixtures) and (fixtures == 1 or _captions(written or []) > 0)


def _known_by_texts(pieces: list[Piece], said: PenClues, written: Mapping[Piece, list[Clue]]) -> list[Piece]:
    """Return the pieces of one pen that captions and size labels show to be pipes, whatever they reach."""
    labelled = [piece for piece in pieces if piece in written]
    captioned = [piece for piece in labelled if _captions(written[piece])]
    if said.clues:
        return labelled if sum(len(written[piece]) for piece in labelled) >= _FEWEST_CAPTIONS else captioned
    is_repeated = sum(_captions(written[piece]) for piece in captioned) >= _FEWEST_CAPTIONS
    return captioned if is_repeated and _length_m(captioned) >= _MOST_OF_A_PEN * _length_m(pieces) else []


def _captions(clues: Sequence[Clue]) -> int:
    return sum(clue.basis == "caption" for clue in clues)


def _length_m(pieces: Iterable[Piece]) -> float:
    return math.fsum(piece.length_m for piece in pieces)


def _rest_of_layers(pieces: Sequence[Piece], pipes: Sequence[Piece], of_pen: Mapping[Pen, PenClues]) -> list[Piece]:
    """Return the other lines of each plumbing layer that is mostly pipes, unless the drawing keys its pens."""
    taken = set(pipes)
    by_layer: dict[str, list[Piece]] = defaultdict(list)
    for piece in pieces:
        by_layer[piece.pen.layer].append(piece)
    rest = []
    for own in by_layer.values():
        is_only_named = all([clue.basis for clue in of_pen[piece.pen].clues] == ["layer"] for piece in own)
        if is_only_named and _length_m(taken.intersection(own)) >= _MOST_OF_A_PEN * _length_m(own):
            rest += [piece for piece in own if piece not in taken]
    return rest


def _fed_by_heaters(pieces: Sequence[Piece], pipes: Sequence[Piece]) -> list[Piece]:
    """Return the other trees that run from a heater to fixtures which pipes already reach."""
    taken = set(pipes)
    served = frozenset().union(*(pipe.fixtures for pipe in pipes))
    return [
        one for one in pieces if one not in taken and one.is_tree and "heater" in one.kinds and one.fixtures & served
    ]


def _chained_to_ends(pieces: Sequence[Piece], pipes: Sequence[Piece]) -> list[Piece]:
    """Return the other trees of one pen that, from one chamber, tank or pump to the next, join fixtures to an end."""
    trees = [piece for piece in pieces if piece.is_tree and piece.kinds & _LINKS]
    graph: nx.Graph[object] = nx.Graph()
    for tree in trees:
        graph.add_edges_from((tree, (tree.pen, number)) for number in tree.reached - tree.fixtures)
    taken, chained = set(pipes), set()
    for component in nx.connected_components(graph):
        chain = [piece for piece in component if isinstance(piece, Piece)]
        fixtures = frozenset().union(*(piece.fixtures for piece in chain))
        if len(fixtures) >= _FEWEST_FIXTURES_UNNAMED and any(not one.kinds.isdisjoint(_TERMINI) for one in chain):
            chained.update(chain)
    return [tree for tree in trees if tree in chained and tree not in taken]


class _Signs:
    """What the things that a pipe reaches, and the other pipes that reach them, show of its system."""

    def __init__(self, pipes: Sequence[Piece]) -> None:
        self._at: dict[int, list[Piece]] = defaultdict(list)
        for pipe in pipes:
            for number in pipe.reached:
                self._at[number].append(pipe)

    def of(self, piece: Piece) -> list[Clue]:
        """Return the signs of one pipe."""
        if piece.kinds & OUTLETS and not piece.kinds & {"source", "meter", "heater"}:
            return [Clue("devices", "waste")]
        if piece.kinds & INLETS:
            return [Clue("devices", "cold")]
        if not piece.fixtures or piece.kinds & COLD_ONLY:
            return [Clue("devices", "cold")] if "heater" in piece.kinds else []
        beside = self._beside(piece, piece.fixtures)
        if "heater" in piece.kinds:
            others = self._beside(piece, piece.reached)
            is_hot = bool(others) and all(_coldness(other) > _coldness(piece) for other in others if _is_supply(other))
            return [Clue("devices", "hot" if is_hot else "cold")]
        clues = []
        # The two sides of a pipe that is drawn double come to one fixture too.
        twins = [other for other in beside if other.pen != piece.pen or len(other.fixtures & piece.fixtures) > 1]
        if any(_is_supply(other) and _coldness(other) > _coldness(piece) for other in twins):
            clues.append(Clue("twin", "hot"))
        if piece.pen.colour in _REDS and any(other.pen.colour not in _REDS for other in beside):
            clues.append(Clue("colour", "hot"))
        return clues

    def is_beside_its_own_pen(self, piece: Piece) -> bool:
        """Tell whether another pipe of the same pen reaches one of a pipe's fixtures."""
        return any(other.pen == piece.pen for other in self._beside(piece, piece.fixtures))

    def _beside(self, piece: Piece, terminals: frozenset[int]) -> set[Piece]:
        return {other for number in terminals for other in self._at[number] if other is not piece}


def _is_supply(piece: Piece) -> bool:
    return not piece.kinds & OUTLETS


def _coldness(piece: Piece) -> tuple[bool, bool, bool, bool, int]:
    """Order the pipes at one heater or fixture. Cold water comes from an inlet or a free end, and goes to WCs."""
    is_feed = "heater" in piece.kinds and not piece.fixtures
    is_cold = bool(piece.kinds & (INLETS | COLD_ONLY)) or is_feed
    return is_cold, "heater" not in piece.kinds, piece.pen.colour not in _REDS, piece.free_ends > 0, len(piece.fixtures)


def _verdict(piece: Piece, clues: Sequence[Clue]) -> Verdict | None:
    """Return the system with the most weight. Each kind of clue has one weight, which those of that kind share."""
    clues = [clue for clue in clues if clue.system]
    if not clues:
        return Verdict(Clue("layer", "cold")) if piece.is_tree else None
    of_basis = Counter(clue.basis for clue in clues)
    scores: dict[str, float] = defaultdict(float)
    for clue in clues:
        scores[clue.system] += _WEIGHTS[clue.basis] / of_basis[clue.basis]
    system = max(scores, key=scores.__getitem__)
    best = max((clue for clue in clues if clue.system == system), key=lambda clue: _WEIGHTS[clue.basis])
    dissent = next((clue for clue in clues if clue.system != system and clue.basis in STATED), None)
    return Verdict(best, dissent)
