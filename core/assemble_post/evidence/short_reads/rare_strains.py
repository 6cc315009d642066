"""What the variants of rare strains show: how many were missed, and whether a genome dominates."""

import numpy as np

from assemble_post.base.arrays import Array, ranges
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.findings import Findings
from assemble_post.evidence.parameters import DOMINANT, RARE_STRAINS
from assemble_post.evidence.projected_reads import ProjectedReads
from assemble_post.evidence.sequencing_errors.error_model import chance_below
from assemble_post.evidence.short_reads.cleaning import Cleaned
from assemble_post.evidence.short_reads.depth_levels import components_of


def missed_variants(graph: ChainGraph, cleaned: Cleaned) -> tuple[Array, Array]:
    """For each forced link from a rare strain, estimate the strain's variants that the graph lacks.

    Return those in the link's target, and those in the chains that are forced to follow it. Other
    links get 0. Where a variant is missing, the strain's contig would take another strain's base.
    """
    sources, targets, *_ = graph.links
    depths, typical = graph.chains.depth[sources >> 1], graph.per_chain(cleaned.typical)
    is_rare = DOMINANT.min_depth_ratio * depths < typical[sources >> 1]
    # Where the whole sample is deeper than usual, the strain's share is less than it seems.
    shares = depths / np.maximum(typical[sources >> 1], np.bincount(targets, depths)[targets]).clip(
        1e-9
    )
    is_forced_merge = (graph.fan[sources] == 1) & (graph.fan[targets ^ 1] > 1)
    rows = np.flatnonzero(is_forced_merge & is_rare)
    missed, ahead = np.zeros((2, len(sources))), targets[rows]
    for step in range(RARE_STRAINS.max_forced_chains):
        missed[min(step, 1), rows] += _missed_in(graph, ahead >> 1, shares[rows], cleaned)
        goes_on = graph.fan[ahead] == 1
        rows, ahead = rows[goes_on], targets[graph.links_from(ahead[goes_on])]
    return missed[0], missed[1]


def _missed_in(graph: ChainGraph, rows: Array, shares: Array, cleaned: Cleaned) -> Array:
    """Estimate the variants that a strain with each share of the depth lacks in each chain."""
    chains, base = graph.chains, graph.base
    sizes = np.diff(chains.offsets)[rows]
    segments = chains.members[ranges(chains.offsets[rows], sizes)] >> 1
    # A strain's depth rises and falls with that of the whole sample.
    means = shares.repeat(sizes) * cleaned.reads_per_depth * cleaned.depths[segments]
    # A variant right at the cut-off is as good as lost, since most such branches are errors.
    chances = chance_below(cleaned.least_reads + 1, means, RARE_STRAINS.predicted_depth_noise)
    variants = (_variants_per_base(cleaned) * base.net_length[base.is_forward])[segments]
    unseen = np.bincount(np.arange(len(rows)).repeat(sizes), chances * variants, len(rows))
    return unseen + (chains.lost_depth[rows] > 0)


def _variants_per_base(cleaned: Cleaned) -> Array:
    """Give each of the input's segments the density of sure variants in its component."""
    graph, component = cleaned.graph, components_of(cleaned.graph)
    variants = np.bincount(component, are_variants(cleaned))
    return graph.per_segment((variants / np.bincount(component, graph.chains.size))[component])


def are_variants(cleaned: Cleaned) -> Array:
    """Mark the cleaned graph's chains that are surely a strain's own."""
    return cleaned.graph.per_chain(cleaned.variant_chances) >= RARE_STRAINS.sure_variant_chance


def in_populations(reads: ProjectedReads, typical: Array, is_variant: Array) -> Array:
    """Mark the chains in components whose deepest branches together are no genome.

    Of ten equal strains, each has variants in a tenth of the reads, as one rare strain has. But the
    reads with one variant of a rare strain have its next variant too, and among ten strains only a
    tenth of them do. So the share of a variant, over that chance, is the share of all rare strains.
    """
    graph, (sources, targets, *_) = reads.graph, reads.graph.links
    shares = graph.chains.depth / typical.clip(1e-9)
    is_minor = is_variant & (DOMINANT.min_depth_ratio * shares < 1)
    has_minor_exit = np.bincount(sources, is_minor[targets >> 1], 2 * len(graph)) > 0
    came = np.flatnonzero(is_minor[sources >> 1] & has_minor_exit[targets] & (reads.passes > 0))
    came, went = came.repeat(reads.passes[came]), graph.links_from(targets[came])
    before, chain, after = sources[came], targets[came], targets[went]
    counts = reads.passing(came, went)
    component = components_of(graph)

    def total(values: Array) -> Array:
        return np.bincount(component[chain >> 1], values, len(graph))

    sites = np.bincount(component[np.unique(chain[counts > 0] >> 1)], minlength=len(graph))
    expected, linked = total(counts * shares[before >> 1]), total(counts * is_minor[after >> 1])
    is_population = expected > RARE_STRAINS.max_rare_share * linked
    return (is_population & (sites >= RARE_STRAINS.min_sites))[component]


def in_tangles(graph: ChainGraph, cleaned: Cleaned) -> Array:
    """Mark the input's segments in deep components that reads have left in many short chains.

    A population whose variants are too common to be minor looks like that.
    """
    component = components_of(graph)
    chains, bases = np.bincount(component), np.bincount(component, graph.chains.size)
    is_tangled = (chains >= RARE_STRAINS.min_sites) & (
        bases < RARE_STRAINS.tangle_chain_bases * chains
    )
    is_deep = (
        graph.per_chain(cleaned.typical) * cleaned.reads_per_depth >= RARE_STRAINS.tangle_reads
    )
    return graph.per_segment(is_tangled[component] & is_deep)


def unresolved_share(cleaned: Cleaned, is_unresolved: Array) -> float:
    """Return the share of the graph in the marked segments, or 0 if it is too small to mention."""
    base = cleaned.graph.base
    lengths = base.net_length[base.is_forward] * ~cleaned.is_error
    share = lengths[is_unresolved].sum() / max(lengths.sum(), 1)
    return share if share >= RARE_STRAINS.min_unresolved_share else 0


def strain_findings(cleaned: Cleaned, share: float) -> Findings:
    """``share`` of the graph lies in populations and in tangles."""
    problems = []
    if share:
        problems.append(
            f"{share:.0%} of the graph looks like a population of strains that these reads cannot "
            "tell apart. Contigs there are short, and take the commonest base where few "
            "reads differ. For whole strains, add accurate long reads. For one consensus, use an "
            "assembler such as SPAdes or MEGAHIT."
        )
    elif _loses_variants(cleaned):
        problems.append(
            "a rare strain may have been dropped in part: it is too shallow for all its variants "
            "to be told from errors, so its contigs may have another strain's bases. --keep-errors "
            "writes what was left out. To keep such a strain whole, sequence deeper, or build the "
            "graph with a lower abundance cut-off."
        )
    return Findings(problems=tuple(problems))


def _loses_variants(cleaned: Cleaned) -> bool:
    """Tell whether many dropped branches were variants, or those kept are close to the cut-off."""
    rules, depths = RARE_STRAINS, cleaned.graph.chains.depth[are_variants(cleaned)]
    dropped = np.nansum(cleaned.variant_chances[cleaned.is_error])
    if dropped >= max(rules.min_lost_variants, rules.min_lost_share * len(depths)):
        return True
    near_cut_off = rules.near_cut_off_ratio * cleaned.least_reads / cleaned.reads_per_depth
    return bool(len(depths) >= rules.min_sites and np.median(depths) < near_cut_off)
