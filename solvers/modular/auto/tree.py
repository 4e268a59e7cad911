"""Branch and price, a slice at a time. The open nodes travel between the coordinator and the tasks."""

from __future__ import annotations

import heapq
import math
from dataclasses import replace

import numpy as np

from solvers.core.allowance import Allowance
from solvers.core.milp import Ending
from solvers.modular.arrays import Arrays
from solvers.modular.auto.nodes import Node, Packed, packed, unpacked
from solvers.modular.auto.workshop import Knowledge, Workshop

# Neighbouring nodes solve faster, so a subtree is followed while its bound is this close to the least.
_PLUNGE = 4e-4
# The share of nodes at which cuts are sought, and the evaluations of new metrics there.
_SEPARATED = 0.05
_TRIES = 100


def explore(
    arrays: Arrays,
    knowledge: Knowledge,
    nodes: list[Packed],
    gap: float,
    settles: bool,
    allowance: Allowance,
    seed: int,
) -> Knowledge:
    """Only if it `settles` does it make plans before the fine equipment is whole, which takes seconds."""
    shop = Workshop(arrays, knowledge, allowance, seed)
    heap, closed_bound, random = sorted(nodes), math.inf, np.random.default_rng(seed)
    while heap and not shop.spent:
        stack = [unpacked(heapq.heappop(heap), shop.root)]
        reach = stack[0].bound * (1 + _PLUNGE)
        while stack:
            if (node := stack.pop()).bound > reach or shop.spent:
                heapq.heappush(heap, packed(node, shop.root))
                continue
            children, bound = _visit(shop, node, shop.cost * (1 - gap), settles, random)
            stack += reversed(children)
            closed_bound = min(closed_bound, bound)
    return replace(shop.learnt(), bound=closed_bound, open_nodes=heap)


def _visit(
    shop: Workshop, node: Node, cutoff: float, settles: bool, random: np.random.Generator
) -> tuple[list[Node], float]:
    """The nodes that take its place, and a bound on all of it that they leave out."""
    if node.bound >= cutoff:
        return [], node.bound
    solution = shop.brancher.evaluate(node)
    if solution.objective < cutoff and random.random() < _SEPARATED and shop.separate(solution, _TRIES, 3):
        solution = shop.brancher.evaluate(replace(node, origin=None))
    if solution.ending is Ending.INFEASIBLE:
        return [], math.inf
    if solution.ending is Ending.STOPPED or solution.values is None:
        return ([node], math.inf) if shop.spent else ([], node.bound)
    if solution.objective >= cutoff:
        return [], solution.objective
    fractional = shop.brancher.fractional(solution.values)
    if not (candidates := fractional & shop.coarse).any():
        if settles or not fractional.any():
            shop.settle(solution)
        candidates = fractional
    if not candidates.any():
        return [], solution.objective
    return shop.brancher.children(node, solution, candidates, cutoff), cutoff
