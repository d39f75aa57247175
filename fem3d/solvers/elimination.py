"""The order and the structure of a sparse Cholesky factorisation, from the matrix's graph alone."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pymetis

from fem3d.arrays import Ints
from fem3d.jit import kernel

# A column joins the supernode before it while that adds no more zeros than this share, or this number.
ZERO_SHARE, FREE_ZEROS = 0.04, 8


class Tree(NamedTuple):
    """Supernodes in postorder. All indices count vertices of the graph, in the order of elimination."""

    order: Ints  # the vertex eliminated at each position
    position: Ints  # its inverse
    first: Ints  # (supernodes + 1,) first column of each
    start: Ints  # (supernodes + 1,) where each one's rows begin in `rows`
    rows: Ints  # ascending, the supernode's own columns first
    parent: Ints  # -1 at a root


def analyse(indptr: Ints, indices: Ints) -> Tree:
    """Order a symmetric graph by nested dissection, and find the supernodes of its factor."""
    return _analysed(indptr.astype(np.int32).tobytes(), indices.astype(np.int32).tobytes())


@lru_cache(maxsize=6)  # phases, and the runs of a study, meet the same graphs again
def _analysed(pointers: bytes, neighbours: bytes) -> Tree:
    indptr, indices = (np.frombuffer(each, np.int32).astype(np.int64) for each in (pointers, neighbours))
    order = _dissect(indptr, indices)
    parent = _elimination_tree(indptr, indices, order, np.argsort(order))
    rank = _postorder(parent)
    moved = np.argsort(rank)
    order, parent = order[moved], np.where(parent < 0, -1, rank[parent])[moved]
    position = np.argsort(order)
    counts = _column_counts(indptr, indices, order, position, parent)
    first = np.flatnonzero(_supernode_starts(parent, counts))
    owner = np.repeat(np.arange(len(first) - 1), np.diff(first))
    last = first[1:] - 1
    start = np.concatenate([[0], np.cumsum(np.diff(first) - 1 + counts[last])])
    above = np.where(parent[last] < 0, -1, owner[parent[last]])
    tree = Tree(order, position, first, start, np.empty(start[-1], np.int64), above)
    _fill_rows(indptr, indices, tree, owner)
    return tree


def _dissect(indptr: Ints, indices: Ints) -> Ints:
    count = len(indptr) - 1
    rows = np.repeat(np.arange(count), np.diff(indptr))
    edges = rows != indices
    if not edges.any():
        return np.arange(count)
    starts = np.concatenate([[0], np.cumsum(np.bincount(rows[edges], minlength=count))])
    order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(starts, indices[edges]))
    return np.array(order, dtype=np.int64)


@kernel
def _elimination_tree(indptr: Ints, indices: Ints, order: Ints, position: Ints) -> Ints:
    parent, ancestor = np.empty(len(order), np.int64), np.empty(len(order), np.int64)
    for row in range(len(order)):
        parent[row] = ancestor[row] = -1
        for entry in range(indptr[order[row]], indptr[order[row] + 1]):
            column = position[indices[entry]]
            while 0 <= column < row:
                following, ancestor[column] = ancestor[column], row
                if following < 0:
                    parent[column] = row
                column = following
    return parent


def _postorder(parent: Ints) -> Ints:
    """Each vertex's rank when every subtree is numbered without gaps, its root last."""
    above = parent.tolist()
    size = [1] * (len(above) + 1)  # the extra entry, at -1, stands above the roots
    for vertex, up in enumerate(above):
        size[up] += size[vertex]
    rank, free = [0] * len(above), [0] * len(above) + [len(above)]
    for vertex in reversed(range(len(above))):
        rank[vertex] = free[vertex] = free[above[vertex]] - 1
        free[above[vertex]] -= size[vertex]
    return np.array(rank)


@kernel
def _column_counts(indptr: Ints, indices: Ints, order: Ints, position: Ints, parent: Ints) -> Ints:
    counts, seen = np.empty(len(order), np.int64), np.empty(len(order), np.int64)
    for row in range(len(order)):
        counts[row], seen[row] = 1, row
        for entry in range(indptr[order[row]], indptr[order[row] + 1]):
            column = position[indices[entry]]
            while column < row and seen[column] != row:
                counts[column] += 1
                seen[column] = row
                column = parent[column]
    return counts


def _supernode_starts(parent: Ints, counts: Ints) -> list[bool]:
    starts, width, zeros = [True], 1, 0
    above, height = parent.tolist(), counts.tolist()
    for column in range(1, len(above)):
        zeros += width * (height[column] + 1 - height[column - 1])
        width += 1
        joins = above[column - 1] == column and zeros <= FREE_ZEROS + ZERO_SHARE * width * height[column]
        starts.append(not joins)
        if not joins:
            width, zeros = 1, 0
    return [*starts, True]


@kernel
def _fill_rows(indptr: Ints, indices: Ints, tree: Tree, owner: Ints) -> None:
    filled, seen = np.empty(len(tree.parent), np.int64), np.empty(len(tree.parent), np.int64)
    for row in range(len(tree.order)):
        own = owner[row]
        if row == tree.first[own]:
            filled[own] = tree.start[own]
        tree.rows[filled[own]] = seen[own] = row
        filled[own] += 1
        for entry in range(indptr[tree.order[row]], indptr[tree.order[row] + 1]):
            node = owner[tree.position[indices[entry]]]
            while node < own and seen[node] != row:
                tree.rows[filled[node]] = seen[node] = row
                filled[node] += 1
                node = tree.parent[node]
