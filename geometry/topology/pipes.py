"""What making pipes of chains needs, in a building and in a street alike."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from tramo.geometry.model.network import DrawnSize, Pipe, Point, turn_deg
from tramo.geometry.topology.graph.pipe_graph import Chain, EdgeData

# A vertex at which a pipe turns by no more than this is left out of its path.
_STRAIGHT_DEG = 0.01


def node_vertices(chains: Iterable[Chain]) -> list[int]:
    """Return the vertices at which chains start or end, each once."""
    vertices = []
    for chain in chains:
        vertices += [chain[0], chain[-1]]
    return list(dict.fromkeys(vertices))


def corner_indices(points: Sequence[Point]) -> list[int]:
    """Return the indices of a path's two ends, and of the points between at which it turns.

    >>> corner_indices([(0, 0, 0), (1, 0, 0), (2, 0, 0), (2, 1, 0)])
    [0, 2, 3]
    """
    last = len(points) - 1
    indices = [0]
    for i in range(1, last):
        if turn_deg(points[i - 1], points[i], points[i + 1]) > _STRAIGHT_DEG:
            indices.append(i)
    indices.append(last)
    return indices


def smallest_drawn_size(edges: Iterable[EdgeData]) -> DrawnSize | None:
    """Return the smallest size that is written on any edge of a pipe."""
    sizes = [edge.drawn for edge in edges if edge.drawn is not None]
    return min(sizes, key=lambda size: size.mm, default=None)


def with_sizes_through_valves(pipes: Sequence[Pipe], fixture_nodes: set[str]) -> tuple[Pipe, ...]:
    """Return the pipes with each drawn size carried past valves, to the next branch or fixture."""
    pipes_at: dict[str, list[int]] = defaultdict(list)
    for number, pipe in enumerate(pipes):
        pipes_at[pipe.start].append(number)
        pipes_at[pipe.end].append(number)
    forwards = [pair for node, pair in pipes_at.items() if len(pair) == 2 and node not in fixture_nodes]
    backwards = [pair[::-1] for pair in reversed(forwards)]

    sized = list(pipes)
    for i, j in forwards + backwards:
        labelled, other = sized[i], sized[j]
        are_alike = labelled.system == other.system and labelled.role == other.role
        if are_alike and labelled.drawn is not None and other.drawn is None and other.sources:
            sized[j] = replace(other, drawn=labelled.drawn)
    return tuple(sized)
