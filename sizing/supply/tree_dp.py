"""The cheapest sizes that bring enough head to every point of a tree, by dynamic programming.

A *front* gives the least cost of a subtree for each head at its inlet: heads rise and costs fall along it.
The answer is exact while no front outgrows `_MOST_POINTS`. Past that, fronts are thinned, which can only
pass over a cheaper answer, and by no more than the steps in cost that were dropped.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

_MOST_POINTS = 400
_SLACK_M = 1e-9

Front = tuple[np.ndarray, np.ndarray]


class Option(NamedTuple):
    rank: int
    loss_m: float
    cost: float


@dataclass(eq=False)
class Link:
    """A pipe with its options, smallest first, and the head needed at its end.

    Where `capped`, its rank may not exceed that of the link before it, unless it has no smaller option.
    """

    options: list[Option]
    need_m: float = -math.inf
    capped: bool = True
    children: list["Link"] = field(default_factory=list)

    def allowed(self, cap: int) -> list[Option]:
        if not self.capped:
            return self.options
        return [option for option in self.options if option.rank <= cap] or self.options[:1]


def best_heads(links: list[Link], head_m: float) -> dict[Link, float]:
    """The head at the end of each link with every pipe at its largest. Parents come first in `links`."""
    heads = {}
    inlet = {links[0]: (head_m, links[0].options[-1].rank)}
    for link in links:
        head, cap = inlet[link]
        largest = link.allowed(cap)[-1]
        heads[link] = head - largest.loss_m
        inlet.update(dict.fromkeys(link.children, (heads[link], largest.rank)))
    return heads


def choose(links: list[Link], head_m: float) -> tuple[dict[Link, Option], float]:
    """The cheapest option for each link, and the most that thinning may have cost. Needs are within `best_heads`."""
    worst = {links[0]: head_m - links[0].options[0].loss_m}
    for link in links:
        worst.update({child: worst[link] - child.options[0].loss_m for child in link.children})
    best = best_heads(links, head_m)

    # Only where something downstream fails at the smallest sizes, or a larger one is cheaper, is there a choice.
    doubt = 0.0
    fronts: dict[Link, dict[int, Front]] = {}
    for link in reversed(links):
        has_bargain = any(option.cost < link.options[0].cost for option in link.options)
        if link.need_m > worst[link] + _SLACK_M or has_bargain or any(child in fronts for child in link.children):
            fronts[link], dropped = _fronts(link, fronts, (worst[link], best[link]))
            doubt += dropped

    chosen: dict[Link, Option] = {}
    inlet = {links[0]: (head_m, links[0].options[-1].rank)}
    for link in links:
        head, cap = inlet[link]
        chosen[link] = _cheapest(link.allowed(cap), fronts[link], head) if link in fronts else link.options[0]
        inlet.update(dict.fromkeys(link.children, (head - chosen[link].loss_m, chosen[link].rank)))
    return chosen, doubt


def _cheapest(options: list[Option], fronts: dict[int, Front], head_m: float) -> Option:
    return min(options, key=lambda o: o.cost + float(_cost_at(fronts[o.rank], head_m - o.loss_m)))


def _fronts(
    link: Link, fronts: dict[Link, dict[int, Front]], span: tuple[float, float]
) -> tuple[dict[int, Front], float]:
    """One for each of the link's sizes, and the greatest step in cost that was dropped from any."""
    children = [child for child in link.children if child in fronts]
    # Less head than the worst case never arrives, so a front starts there.
    lowest = max(link.need_m, span[0])
    found, dropped = {}, 0.0
    alike: dict[tuple[int, ...], Front] = {}
    for option in link.options:
        choices = tuple(len(child.allowed(option.rank)) for child in children)
        if choices not in alike:
            below = [_at_inlet(child, option.rank, fronts[child]) for child in children]
            alike[choices], step = _thinned(_together(below, lowest, span[1]))
            dropped = max(dropped, step)
        found[option.rank] = alike[choices]
    return found, dropped


def _together(below: list[Front], lowest_m: float, highest_m: float) -> Front:
    if not below:
        return np.array([lowest_m]), np.zeros(1)
    heads = np.sort(np.concatenate([[lowest_m], *(front[0] for front in below)]))
    heads = heads[(heads >= lowest_m) & (heads <= highest_m + _SLACK_M)]
    return _undominated(heads, sum((_cost_at(front, heads) for front in below), np.zeros(len(heads))))


def _thinned(front: Front) -> tuple[Front, float]:
    heads, costs = front
    if len(heads) <= _MOST_POINTS:
        return front, 0.0
    step = float(costs[0] - costs[-1]) / _MOST_POINTS
    kept = np.unique((costs[0] - costs) // step, return_index=True)[1]
    return (heads[kept], costs[kept]), step


def _at_inlet(link: Link, cap: int, fronts: dict[int, Front]) -> Front:
    options = link.allowed(cap)
    heads = np.concatenate([fronts[option.rank][0] + option.loss_m for option in options])
    costs = np.concatenate([fronts[option.rank][1] + option.cost for option in options])
    order = np.lexsort((costs, heads))
    return _undominated(heads[order], costs[order])


def _undominated(heads: np.ndarray, costs: np.ndarray) -> Front:
    cheaper = costs < np.minimum.accumulate(np.concatenate([[math.inf], costs]))[:-1]
    return heads[cheaper], costs[cheaper]


def _cost_at(front: Front, head_m: np.ndarray | float) -> np.ndarray:
    costs: np.ndarray = np.concatenate([[math.inf], front[1]])
    return costs[np.searchsorted(front[0], head_m + _SLACK_M, side="right")]
