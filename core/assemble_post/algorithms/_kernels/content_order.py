"""Orders arcs by a key of each, and by how they are linked."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import (
    Int32s,
    OutBytes,
    OutInt32s,
    OutInt64s,
    i32,
    i64,
    u64,
)
from cython.cimports.assemble_post._kernels.prefetch import prefetch
from cython.cimports.assemble_post._kernels.words import mixed
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.pair import pair
from cython.cimports.libcpp.vector import vector

from assemble_post.base.arrays import Array

# How many nodes of the queue ahead their arcs are asked for.
AHEAD = cython.declare(i64, 4)


def mix_in(keys: u64[::1], values: u64[::1]) -> None:
    i: i64
    with cython.nogil:
        for i in range(keys.shape[0]):
            keys[i] = mixed(mixed(keys[i]) + values[i])


def mix_in_neighbours(keys: u64[::1], tail: Int32s, head: Int32s, node_count: i32) -> None:
    """Make each key depend on those of all arcs that share a node with its own."""
    around: u64[::1] = np.zeros(node_count, np.uint64)
    arc: i64
    with cython.nogil:
        for arc in range(keys.shape[0]):
            around[tail[arc]] += keys[arc]
            around[head[arc]] += mixed(keys[arc])
        for arc in range(keys.shape[0]):
            keys[arc] = mixed(mixed(keys[arc] + around[tail[arc]]) + around[head[arc]])


def least(keys: u64[::1], groups: Int32s, group_count: i32) -> Array:
    """Return the item of least key in each group, or -1."""
    items = np.full(group_count, -1, np.int32)
    best: OutInt32s = items
    item: i32
    with cython.nogil:
        for item in range(keys.shape[0]):
            if best[groups[item]] < 0 or keys[item] < keys[best[groups[item]]]:
                best[groups[item]] = item
    return items


def traverse(
    keys: u64[::1], tail: Int32s, head: Int32s, mirror: Int32s, node_count: i32, roots: Int32s
) -> tuple[Array, Array]:
    """List the arcs of each root's component, breadth first, and a node's arcs by their keys.

    An arc is followed by its mirror, and an empty ``mirror`` means one strand. Also returns where
    each root's arcs start.
    """
    count: i64 = keys.shape[0]
    order, offsets = np.empty(count, np.int32), np.zeros(len(roots) + 1, np.int64)
    out: OutInt32s = order
    ends: OutInt64s = offsets
    bounds: Int32s
    incident: Int32s
    bounds, incident = _incident_arcs(tail, head, node_count)
    is_listed: OutBytes = np.zeros(count, np.uint8)
    is_reached: OutBytes = np.zeros(node_count, np.uint8)
    queue: OutInt32s = np.zeros(node_count + 3 * AHEAD, np.int32)
    arcs = cython.declare(vector[pair[u64, i32]])
    listed: i64 = 0
    reached: i64 = 0
    done: i64 = 0
    root: i64
    i: i64
    with cython.nogil:
        for root in range(roots.shape[0]):
            if not is_listed[roots[root]]:
                queue[reached], is_reached[tail[roots[root]]] = tail[roots[root]], True
                reached += 1
            while done < reached:
                prefetch(cython.address(bounds[queue[done + 3 * AHEAD]]))
                prefetch(cython.address(incident[bounds[queue[done + 2 * AHEAD]]]))
                ahead: i32 = queue[done + AHEAD]
                for i in range(bounds[ahead], min(bounds[ahead + 1], bounds[ahead] + 8)):
                    prefetch(cython.address(keys[incident[i]]))
                    prefetch(cython.address(tail[incident[i]]))
                    prefetch(cython.address(head[incident[i]]))
                    prefetch(cython.address(mirror[incident[i] if mirror.shape[0] else 0]))
                node: i32 = queue[done]
                done += 1
                arcs.clear()
                for i in range(bounds[node], bounds[node + 1]):
                    if not is_listed[incident[i]]:
                        arcs.push_back(pair[u64, i32](keys[incident[i]], incident[i]))
                sort(arcs.begin(), arcs.end())
                for i in range(cython.cast(i64, arcs.size())):
                    arc: i32 = arcs[i].second
                    if is_listed[arc]:
                        continue
                    out[listed], is_listed[arc] = arc, True
                    listed += 1
                    if mirror.shape[0] and mirror[arc] != arc:
                        out[listed], is_listed[mirror[arc]] = mirror[arc], True
                        listed += 1
                    far: i32 = tail[arc] + head[arc] - node
                    if not is_reached[far]:
                        queue[reached], is_reached[far] = far, True
                        reached += 1
            ends[root + 1] = listed
    return order, offsets


def _incident_arcs(tail: Int32s, head: Int32s, node_count: i32) -> tuple[Array, Array]:
    """The arcs into and out of node ``v`` are ``arcs[bounds[v]:bounds[v + 1]]``."""
    bounds, arcs = np.zeros(node_count + 2, np.int32), np.empty(2 * len(tail) + 1, np.int32)
    places: OutInt32s = bounds
    out: OutInt32s = arcs
    i: i64
    with cython.nogil:
        for i in range(tail.shape[0]):
            places[tail[i] + 2] += 1
            places[head[i] + 2] += 1
        for i in range(2, places.shape[0]):
            places[i] += places[i - 1]
        for i in range(tail.shape[0]):
            out[places[tail[i] + 1]] = i
            places[tail[i] + 1] += 1
            out[places[head[i] + 1]] = i
            places[head[i] + 1] += 1
    return bounds, arcs


def renumber(ends: OutInt32s, numbers: OutInt32s) -> Array:
    """Number the nodes in ``ends`` as they first appear, and return the old number of each.

    ``numbers`` is scratch with an entry for each old node, which must start as -1.
    """
    nodes = np.empty(len(ends), np.int32)
    old: OutInt32s = nodes
    count: i32 = 0
    i: i64
    with cython.nogil:
        for i in range(ends.shape[0]):
            prefetch(cython.address(numbers[ends[min(i + 16, ends.shape[0] - 1)]]))
            if numbers[ends[i]] < 0:
                numbers[ends[i]], old[count] = count, ends[i]
                count += 1
            ends[i] = numbers[ends[i]]
    return nodes[:count].copy()
