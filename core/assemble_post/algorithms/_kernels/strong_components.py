"""Strongly connected components, by Tarjan's algorithm with a stack of its own."""

import cython
import numpy as np
from cython.cimports.assemble_post._kernels.arrays import Int32s, OutInt32s, arc_lists, i32
from cython.cimports.libcpp.vector import vector

from assemble_post.base.arrays import Array


def components(node_count: i32, tail: Int32s, head: Int32s) -> Array:
    """Label the nodes from 0, so that no arc leads to a lower label."""
    untried: OutInt32s
    following: Int32s
    untried, following = arc_lists(node_count, tail)
    labels = np.full(node_count, -1, np.int32)
    label: OutInt32s = labels
    number: OutInt32s = np.zeros(node_count, np.int32)  # 0 until visited
    lowest: OutInt32s = np.empty(node_count, np.int32)
    path: vector[i32] = []
    unlabelled: vector[i32] = []
    visited: i32 = 0
    found: i32 = 0
    start: i32
    with cython.nogil:
        for start in range(node_count):
            if not number[start]:
                path.push_back(start)
            while not path.empty():
                node: i32 = path.back()
                if not number[node]:
                    visited += 1
                    number[node] = lowest[node] = visited
                    unlabelled.push_back(node)
                arc: i32 = untried[node]
                if arc < 0:
                    path.pop_back()
                    if lowest[node] == number[node]:
                        while label[node] < 0:
                            label[unlabelled.back()] = found
                            unlabelled.pop_back()
                        found += 1
                elif not number[head[arc]]:
                    path.push_back(head[arc])  # the arc is tried again on the way back
                else:
                    if label[head[arc]] < 0:
                        lowest[node] = min(lowest[node], lowest[head[arc]])
                    untried[node] = following[arc]
    return np.subtract(found - 1, labels, out=labels)
