"""Contigs lie in made-up genomes with repeats, for every kind of depths and of reads."""

import pytest

import guarantee

MOST_BASES = 12_000

# Noisy long reads may pick the wrong base between near copies, as the manual says.
MODES = [mode for mode in guarantee.MODES if mode != "long-noisy"]


def bases(seed):
    return sum(len(one.bases) * one.copies for one in guarantee.molecules_of(seed)[0])


SEEDS = [seed for seed in range(40) if bases(seed) <= MOST_BASES]

# With both kinds of reads, this seed tempts a bridge to close a rare strain without its own branch.
CASES = [*((seed, MODES) for seed in SEEDS), (26, ["hybrid"])]


@pytest.mark.parametrize(("seed", "modes"), CASES, ids=[str(seed) for seed, _ in CASES])
def test_contigs_and_circles_are_true_and_no_base_is_missing(seed, modes, run, tmp_path):
    def runner(arguments):
        result = run(*arguments)
        return result.code, result.err

    (molecules, _), graphs = guarantee.molecules_of(seed), {}
    faults = {
        mode: guarantee.tried(runner, "flowtigs", seed, mode, molecules, graphs, tmp_path)[1]
        for mode in modes
    }
    assert {mode: fault for mode, fault in faults.items() if fault} == {}
