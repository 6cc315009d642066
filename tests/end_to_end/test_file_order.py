"""The contigs do not depend on the order, strand or names of a file's segments."""

import random

import pytest

import assemble_post as ap
from assemble_post.model.sequences import reverse_complement


def rewritten(graph, seed):
    return graph
