"""Every constant of ``strains``, with its unit and its reason.

They were chosen on simulated mixtures with uneven coverage, and on real reads with an added strain.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Species:
    """How a graph is divided into species. A distance is twice the squared Hellinger distance."""

    block_bases: int = 4000
    """A shorter stretch has too few words to tell its species."""
    min_bases: int = 500_000
    """The smallest bacterial chromosomes. Anything smaller belongs to a species that it touches."""
    max_distance: float = 0.006
    """Large stretches of one chromosome are this close. Most species are ten times as far apart."""
    stray_bases: float = 200
    """A stretch of n bases may be further from its genome by this over n."""
    rounds_per_size: int = 2
    """The rounds of joining before the next larger stretches get their turn."""
    min_leader_bases: int = 100_000
    min_leader_share: float = 0.1
    """Only a group of that size, or this share of the graph, attracts pieces it does not touch."""
    max_depth_ratio: float = 5
    """Such a piece must be this near in depth, as a rare strain's own sequence is."""
    min_touching_share: float = 0.35
    """A core genome touches half of the blocks of its islands, and another species far fewer."""
    max_island_distance: float = 0.025
    """Islands are this close to their core genome. Species rich in GC also touch, by chance."""
    fragment_bases: int = 340
    """How far, in all, the fragments over a segment reach beyond its ends."""


@dataclass(frozen=True)
class Noise:
    """What depths count, and what sequencing errors look like."""

    read_kmers: int = 120
    """Depths that are closer than this come from the same reads."""
    min_counted_depth: float = 4
    assumed_reads: float = 30
    """A typical depth below the first number is taken to be scaled, and to stand for the second."""
    max_cut_off_share: float = 0.1
    """If the lowest depth is above this share of the typical one, it is no abundance cut-off."""
    default_overlap_bases: int = 30
    """Stands for k less 1, where segments do not overlap."""
    errors_in_a_row: int = 2
    """Each error makes k false k-mers. More in a row are too rare to reach the cut-off."""


@dataclass(frozen=True)
class ErrorHeights:
    """How deep errors are. A *height* is a depth's distance above the cut-off, in deviations."""

    mean_height: float = 0.7
    prior_segments: float = 2
    """The first guess at the mean height of errors, and the segments that it counts as."""
    min_mean_height: float = 0.3
    """Depths are whole numbers, so the mean would fall to 0 where errors are few."""
    max_height: float = 8
    """A segment in no genome that is deeper than this is foreign sequence, and no error."""


@dataclass(frozen=True)
class Forks:
    """How the depths of genomes are fitted to those of forks."""

    min_count: int = 10
    """Fewer forks cannot show a second genome."""
    max_count: int = 1500
    """More forks than this only take longer."""
    max_genomes: int = 5
    """The work on each segment grows fourfold with each genome."""
    min_certainty: float = 0.65
    """The mean chance that a fork is of its likeliest kind. Three strains have 0.75, and seven
    relatives 0.55, since the sums of their depths are too close."""
    min_gain: float = 8
    min_gain_per_fork: float = 0.08
    """The log-likelihood that another genome must gain. True ones gain 0.3 a fork and more."""
    level_noise: float = 0.2
    """The share by which coverage varies from place to place, on both branches alike."""
    branch_noise: float = 0.07
    """The share by which it varies on each branch by itself, besides the noise of sampling."""
    error_share: float = 0.01
    """An error's depth is above the cut-off by this share of the total."""
    background: float = 1e-3
    background_per_sample: float = 0.2
    """The fit of a fork of no known kind, and a factor on it for each sample after the first."""
    examples: int = 8
    """The forks from whose depths the search for a further genome starts."""
    search: tuple[tuple[int, int, int], ...] = ((3, 150, 3), (1, 500, 8), (1, 1500, 5))
    """For each stage of that search: the fits that it keeps, the forks it uses, and its rounds."""
    min_variant_share: float = 0.2
    """A branch with this share of its stem's depth is no sequencing error."""


@dataclass(frozen=True)
class Levels:
    """How coverage varies along genomes. Each noise is a standard deviation, as a share."""

    regional_noise: float = 0.22
    """Between regions, at least. Real isolates have 7 to 17 %, and plasmids stray further."""
    segment_noise: float = 0.09
    """Between a segment and its neighbours, at least."""
    gradient_noise: float = 0.08
    """Between two strains at one place, as their gradients of replication differ."""
    gc_noise: float = 0.2
    max_gc_offset: float = 0.12
    """The expected effect of GC content this far from the mean. It is not taken further."""
    independent_bases: int = 1000
    min_noise: float = 0.03
    """A segment averages its noise over stretches of that length, but keeps this much."""
    anchor_noise: float = 0.1
    """The uncertainty of a genome's depth before its segments are seen."""
    reaches: tuple[tuple[int, int], ...] = ((20_000, 24), (500, 6))
    """The bases and the segments over which coverage may be smoothed. The better one is used."""
    min_chance: float = 0.8
    """A segment shows the level of coverage if its copy numbers are this likely."""
    max_ratio: float = 3
    """No level is this many times above or below its genome's mean."""
    kept_quantile: float = 0.95
    """Greater deviations count as this one, since they are mostly wrong copy numbers."""


@dataclass(frozen=True)
class Copies:
    """The model of copy numbers. A *fit* is a likelihood, which is 1 at the expected depth."""

    tail: int = 6
    """Deviations follow Student's t, with twice this less 1 degrees of freedom."""
    least_kmers: int = 10
    full_weight_kmers: int = 41
    """A segment counts by its k-mers plus the first number, over the second, or at most in full."""
    extra_copy_odds: float = 0.3
    repeat_bases: int = 2000
    """The odds of each copy after a genome's first. They are halved for a segment this long."""
    many_fit: float = 0.6
    """The fit of three or more copies to any greater depth."""
    stranger_fit: float = 3e-4
    tip_stranger_fit: float = 0.02
    """The fit of depth that no genome explains. Foreign sequence mostly ends in a dead end."""
    dip_fit: float = 0.2
    dip_kmers: int = 10
    """The fit of a dip in coverage, as in a homopolymer. It is halved for a segment this long."""
    leak_odds: float = 1e-3
    """That a genome leaves the graph at a junction that shows no sign of a lost branch."""
    open_end_odds: float = 0.12
    dead_end_odds: float = 0.5
    rare_reads: float = 11
    """The same at an open end and at a dead end, for a genome of up to so many reads. They fall
    with the square of a greater depth."""
    passes: int = 4
    """How often copy numbers are found. Levels of coverage are fitted again in between."""
    early_power: float = 0.7
    final_power: float = 0.9
    """Messages fade faster in the early passes, so that a wrong level of coverage is not fixed."""
    early_rounds: int = 20
    final_rounds: int = 40
    max_exact_rounds: int = 10_000
    """The rounds of messages in a pass. Only segments whose neighbours changed take part."""
    min_lone_share: float = 0.4
    """A lone genome keeps this share of its depth everywhere, and of a sibling's at a fork."""
    telling_kmers: int = 1000
    max_overruled_odds: float = 100
    """The neighbours of a segment of that length count at most these odds against its depth."""
    least_rival_odds: float = 1e-3
    max_cycle_segments: int = 16
    max_cycle_steps: int = 200
    """The search for a rival cycle ends at these odds, this length and this much work."""


@dataclass(frozen=True)
class Genomes:
    """What counts as a genome, and when the genomes of a part cannot be told apart."""

    min_bases: int = 100_000
    min_graph_share: float = 0.5
    """A part with one genome is named if it has that many bases, or this share of the graph."""
    min_virus_bases: int = 2000
    """A smaller part is never named."""
    max_bases: int = 15_000_000
    """The largest bacterial genomes. More bases at one depth are several species."""
    min_depth_ratio: float = 1.7
    """Some sample must set two genomes this far apart. At 1.5, their gradients of replication bring
    them so close in places that whole regions go to the wrong one."""
    min_size_share: float = 0.4
    min_chromosome_bases: int = 500_000
    """A genome has that share of the largest one's bases, or this many."""
    max_gradient_ratio: float = 2.5
    min_shared_share: float = 0.06
    """Genomes within that ratio of depth must share this much, or they may be ends of one."""
    max_error_share: float = 0.12
    """Errors recur in up to 9 % of real reads, so they can pass for a genome below this share."""
    own_segment_bases: int = 2000
    min_own_bases: int = 20_000
    """A faint genome is true if it has this many bases to itself, in segments of that length."""
    min_forks_per_leak: float = 2
    """A strain parts from the others and returns, but foreign sequence comes and goes by leaks."""
    min_reads: float = 6
    """At a lower depth, too many of a genome's variants are lost or look like errors."""
    doubtful_chance: float = 0.1
    max_doubtful_share: float = 0.6
    """A genome is too faint if segments with that much doubt have this share of its bases."""
    max_repeated_share: float = 0.25
    """No bacterium has more of its bases in repeats."""
    max_unexplained_share: float = 0.3
    """With more bases of strangers, the genomes that were found are not the part's."""
    min_variant_forks: int = 6
    min_stem_share: float = 0.2
    """So many forks, whose stems have this share of the bases, show strains. Repeats have 2 %."""


@dataclass(frozen=True)
class Contigs:
    """Which joins a genome's contigs make."""

    risk_per_support: float = 0.575
    """A join may have the risk 0.5, divided by e to the power of this times ``--min-support``. That
    is 5 % by default."""
    harmful_bases: int = 320
    min_harm: float = 0.1
    """A bubble's risk counts by its length over the first number, and by the second at least."""
    min_room_share: float = 0.6
    """A branch of a repeat may hold a genome if it has this share of its depth."""
    repeat_chance: float = 0.1
    """A segment that is this likely to be a repeat may be in several contigs of a genome."""
    kept_overlap_share: float = 0.05
    """A part without strains keeps its flowtigs whole, unless they overlap by more than this."""
    kept_overlap_share_without_reads: float = 0.4
    """Without reads, the flowtigs of related species overlap in what these share, by up to a third.
    Errors make them overlap by more."""
    min_circle_bases: int = 1000
    """A shorter cycle is more likely the unit of another genome's tandem repeat."""


SPECIES = Species()
NOISE = Noise()
ERRORS = ErrorHeights()
FORKS = Forks()
LEVELS = Levels()
COPIES = Copies()
GENOMES = Genomes()
CONTIGS = Contigs()
