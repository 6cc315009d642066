"""Every threshold of the evidence layer, with its unit and its reason.

A name ends in its unit, unless the value is a chance, a share or a ratio. After changing one, run
``benchmarks/quick.py`` and ``tests/end_to_end/test_guarantee.py``. The thresholds for placing reads
on a graph belong to the adapters, in ``assemble_post_adapters/evidence/parameters.py``.
"""

from dataclasses import dataclass
from math import inf


@dataclass(frozen=True)
class Abundance:
    """What a depth says about the number of genomes. Both kinds of reads use these."""

    rarest_percentile: float = 2
    """The rarest genome's depth is this percentile of depth, weighted by length. The least depth
    would be that of an error or of a dip in coverage."""
    two_genomes_ratio: float = 1.75
    """A segment this much deeper than the rarest genome may hold two. It is under 2 because depths
    are noisy."""
    error_sibling_ratio: float = 8
    """A branch may be a sequencing error if its sibling is this much deeper. A lower ratio would
    take the rarer of two ordinary strains for errors."""


@dataclass(frozen=True)
class LostBranches:
    """When a forced join, from a *source* segment into its only *successor*, is withheld.

    The values were chosen on graphs of real isolates, and on a simulated mixture at k = 91.
    """

    max_risk: float = 0.03
    """A join is withheld if a genome has a greater chance than this of not following it."""
    base_chance: float = 0.005
    """The prior chance of a lost branch where there is no sign of one."""
    chance_per_dead_end_share: float = 2
    """The prior rises by this multiple of the share of dead ends, since each dead end is a lost
    link, and about half of all segment ends lead into a repeat."""
    chance_at_a_sign: float = 0.3
    """The prior where a tip or a chimeric segment points at this very join."""
    max_chance: float = 0.5
    """Keeps the prior a chance, even where nearly every end is a dead end."""
    min_share_without_tip: float = 0.1
    """In a graph that was not cleaned, only this share of lost branches leaves no tip behind."""
    dead_end_share_without_tips: float = 0.15
    """Gaps in coverage get longer as dead ends get commoner. From this share on, a lost branch need
    leave no tip."""
    half_room_bases: int = 200
    """A successor of this length is half as likely as a very long one to hide a lost branch."""
    losses: tuple[tuple[float, float], ...] = (1, 1 / 2), (0.75, 1 / 6), (0.5, 1 / 6), (0.25, 1 / 6)
    """Each pair is a share of the source's depth that is lost, and its prior chance. Less than all
    is lost if the source has several copies, or if the branch left late in the successor."""
    plain_deficit_share: float = 0.25
    """A long successor that lacks this share of the depth that enters it has lost a branch."""
    plain_deficit_deviations: float = 2
    """Such a deficit must also stand out from the noise."""
    used_link_share: float = 0.8
    """A link is in the graph because reads cross it, so most links are in some genome."""
    bridge_length_ratio: float = 10
    """Chimeric reads make a segment that is at least this much shorter than both neighbours."""
    bridge_depth_ratio: float = 2
    """Both neighbours of such a chimeric segment are at least this much deeper."""
    dead_end_window_doublings: float = 0.5
    """The share of dead ends is taken over depths that differ by about this many factors of two."""
    dead_end_pseudocount_ends: int = 100
    """Shrinks the share of dead ends at a rare depth towards that of the whole graph."""


@dataclass(frozen=True)
class DepthNoise:
    """How far depths disagree at a junction that has lost nothing."""

    terms: tuple[tuple[int, float], ...] = (2, inf), (2, 256), (1, inf), (1, 256), (1, 32)
    """Pairs of a power and a length in bases. Each term of a segment's variance is proportional to
    ``depth**power / (1 + length / that length)``."""
    prior_deviations: tuple[float, ...] = 0.08, 0.15, 0, 0, 0
    """The square root of each term's factor, in a graph that is too small to fit them."""
    min_share: float = 0.05
    """Coverage drifts along a genome, so no depth is known better than to this share."""
    degrees_of_freedom: int = 4
    """Of Student's t, whose heavy tails keep lost branches from inflating the noise. The value
    must be an even number."""


@dataclass(frozen=True)
class GraphWarnings:
    """When the graph as a whole gets a warning."""

    broken_share: float = 1 / 3
    """A graph is too broken if joins are withheld from this share of the bases that have a forced
    join. Counting bases leaves out the many short tips that errors make."""
    broken_joins: int = 20
    """Fewer withheld joins say nothing about a graph."""
    shared_bases: int = 5000
    """Strains share stretches of this length, which is beyond nearly all repeats."""
    min_shared_segments: int = 10
    """One genome may have a few repeats of that length."""
    min_shared_share: float = 0.05
    """The share of all bases that such stretches must hold."""
    max_small_variant_share: float = 0.15
    """If the assembler had kept small variants, most forks between strains would be those."""


@dataclass(frozen=True)
class Errors:
    """Which tips and bubbles are sequencing errors."""

    max_length_in_k: float = 2.5
    """An error makes a branch of up to k k-mers, and two close errors one of twice that."""
    min_k: int = 31
    """Stands in for k in a graph with shorter overlaps, or none."""
    min_sibling_depth_ratio: float = 2
    """A branch is judged if its sibling is this much deeper. Errors that recur on one strand reach
    a third of a site's reads."""
    max_variant_chance: float = 0.1
    """A branch is dropped if it has at most this chance of being in a genome."""
    negligible_variant_chance: float = 0.005
    """Above this chance, a dropped branch is remembered as one that may have been real."""
    mean_rates: tuple[float, ...] = 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1
    """The mean rate of each source of errors. They span all Illumina machines."""
    slippage_rates: tuple[float, ...] = 0.01, 0.05, 0.2
    """The same for the errors that polymerases and sequencers make at the end of a homopolymer."""
    homopolymer_bases: int = 7
    """From this length, a run of one base makes such errors."""
    variants_at_homopolymers: float = 0.02
    """The share of true variants that lie at the end of such a run."""
    max_dip_chains: int = 12
    """A dip in coverage is followed through at most this many short chains."""
    max_usual_rate: float = 0.003
    """Every Illumina run has errors up to this mean rate."""
    max_clean_rate: float = 0.03
    """Errors on both strands and of good quality, such as those of PCR, have at most this mean."""
    min_sign_log_ratio: float = 1
    """To be put down to a higher rate, a branch needs this much evidence of strand or quality."""
    min_strain_reads: float = 6
    """A strain with fewer reads on a k-mer is in pieces, and its counts form no peak."""
    min_strain_share: float = 0.01
    """A strain with a smaller share of the depth drowns in errors."""
    strain_depth_noise: float = 0.2
    """A strain's depth varies along its genome by this share, besides the noise of sampling."""
    one_strand_share: float = 0.95
    """An error that depends on the bases before it has this share of its reads on one strand."""
    variant_steadiness: float = 20
    """How closely a variant's strands and qualities follow its sibling's, as a number of reads."""
    error_steadiness: float = 5
    """The same for errors, whose strands and qualities differ more from site to site."""
    min_shared_reads: int = 3
    """Two branches are linked if this many reads or pairs pass both. Two may be PCR duplicates."""
    linked_errors: float = 0.005
    """The chance that an error is linked to another branch."""
    linked_variants: float = 0.5
    """The same for a variant. A strain's variants may lie too far apart to be linked."""
    pseudocount_reads: float = 4
    """Shrinks the strands and qualities of a site with few reads towards those of the run."""
    pseudocount_branches: float = 0.1
    """Keeps a source that the run shows no sign of possible, for a lone branch."""
    pseudocount_bases: float = 100
    """Bounds the density of a source whose branches could hardly be seen in this graph."""
    min_segments_at_cut_off: int = 5
    """A low count is the assembler's cut-off only if this many segments have it."""
    max_cut_off_reads: int = 100
    """No assembler cuts off higher, so such a lowest depth is a genome's."""
    min_adapter_reads: float = 8
    """A genome with this many reads on a k-mer has no two gaps within the length of a read."""
    cleaning_rounds: int = 6
    """Removing a tip or a bubble can expose another, so cleaning repeats."""
    min_genome_kmers: int = 100
    """The depth of a shorter chain says little about a genome's, and the chain may be an error."""


@dataclass(frozen=True)
class PathTest:
    """When short reads prove or rule out a path through a repeat. Chosen on the mixtures."""

    rejection_log_ratio: float = 5
    """The log-likelihood ratio that rules a path out: about 150 to 1."""
    proof_log_ratio: float = 6
    """The log-likelihood ratio, of a genome against errors, that proves a path."""
    doubt_log_ratio: float = 3
    """With this much evidence for it, a path cannot be ruled out."""
    min_reads: int = 2
    """One read may be a chimera, so it proves nothing."""
    max_depth_log_ratio: float = 1.5
    """Depths that balance without a path count this much against it at most, since two missing
    paths can cancel. Depths that need the path count for it without limit."""
    lap_log_ratio: float = -1
    """Another lap of a tandem repeat is ruled out only if depths alone say this much against it."""
    depth_bias_share: float = 0.05
    """The noise of a depth, besides that of sampling."""
    copy_depth_noise: float = 0.1
    """A copy's depth is uncertain by this share at least, since pairs do not sample its paths
    evenly."""
    max_genome_share: float = 2 / 3
    """Caps the rarest genome's expected share of a link's reads. It is below 1 because depths are
    too noisy to prove that a link has room for just one genome."""
    error_share: float = 0.005
    """The share of reads that sequencing errors put on a rival path."""
    shortfall_genomes: float = 1.5
    """A link keeps all its paths if those left cannot carry half its depth, and fall short by more
    than this many rarest genomes."""
    same_span_bases: int = 20
    """Reads span two paths equally often if the paths differ in length by no more than this."""
    same_length_bases: int = 10
    """Paths between two mates count as equally long within this. The adapters use the same."""
    max_paths: int = 1024
    """A repeat with more paths through it is left as it is, to bound time and memory."""
    max_searched_segments: int = 2000
    """A search for the path between two mates gives up here, and the mates count apart."""
    max_rounds: int = 100
    """Each round can resolve a repeat that is nested one level deeper."""
    usual_work_per_step: int = 60
    """The places that all rounds may try for each step of the paths, however little they change.
    The mixtures are settled within 50."""
    min_changed_share: float = 0.005
    """Past that work, a round must change this share of the chains, or it is the last. A large
    community has a few repeats that go on changing for a hundred rounds."""
    max_work_per_step: int = 150
    """The rounds stop here in any case. A satellite, whose segments get hundreds of copies, would
    take over 1,700."""
    free_work: int = 10_000_000
    """This many places more are allowed. They take a tenth of a second."""


@dataclass(frozen=True)
class Dominant:
    """Which branches a dominant genome is taken not to use."""

    min_depth_ratio: float = 4
    """A branch is minor if both its sibling and the typical genome are this much deeper. Coverage
    seldom falls to a quarter, and where it does, the siblings are as shallow."""
    population_depth_ratio: float = 20
    """This replaces that ratio where no genome has half of the reads."""
    repeat_depth_ratio: float = 2.5
    """A chain this much deeper than the typical genome is a repeat. Its reads are ambiguous, and
    one copy of the dominant genome may be among its shallow branches."""
    repeat_margin_ratio: float = 3
    """So a branch of a repeat must be this much shallower still to be minor."""
    depth_noise: float = 1 / 16
    """Depths keep the reads of the minor genomes, up to a quarter. With this much noise, an excess
    of flow must be greater than that to have the default support of 4 deviations."""
    read_deviations: float = 3
    """A link is minor by its reads only if that holds with this many standard deviations more."""
    max_rounds: int = 4
    """Once minor branches are gone, reads resolve more repeats, which can show more of them."""
    min_walk_ratio: float = 2.5
    """A walk without minor branches is kept if it is everywhere this much deeper than they were."""


@dataclass(frozen=True)
class RareStrains:
    """When the user is told of strains that cannot be written."""

    sure_variant_chance: float = 0.9
    """Only branches with this chance of being in a genome count as a strain's variants."""
    predicted_depth_noise: float = 0.35
    """A strain's depth at one variant predicts its depth at the next to within this share. Both
    are sampled from few reads, and real coverage dips within a segment."""
    max_forced_chains: int = 6
    """Missing variants are sought this far along the forced path of a rare strain's contig."""
    min_lost_variants: float = 10
    """The warning needs this many expected variants to be lost. A run without a rare strain has
    a few, from contaminants and from the pseudocounts of the model."""
    min_lost_share: float = 0.03
    """It also needs this share of the variants that were kept, since any strain loses a few."""
    near_cut_off_ratio: float = 2
    """A strain whose variants have under this multiple of the cut-off has lost some below it."""
    max_rare_share: float = 0.5
    """If rare strains together have more than this share of the reads, no genome dominates."""
    min_sites: int = 10
    """It takes this many pairs of neighbouring variants to estimate that share."""
    tangle_chain_bases: int = 250
    """A component is a tangle if its chains are shorter than this on average, once reads have
    resolved what they can. Two or three strains leave chains of 400 bases and more."""
    tangle_reads: int = 30
    """Below this depth, short chains are more likely due to gaps in coverage."""
    min_unresolved_share: float = 0.2
    """The warning needs this share of the graph. Any large graph has some tangled repeats."""


@dataclass(frozen=True)
class ShortReadJoins:
    """What short reads say about forced joins, and about the chains that are written alone."""

    following_reads: int = 3
    """This many reads through a join's whole target vouch for the join."""
    read_through_bases: int = 100
    """Single reads pass a target up to this length, and would show any variant in it."""
    spanning_reads: int = 10
    """If this many reads pass the target from other chains, a rare genome without such reads has a
    gap in its coverage there."""
    near_variant_bases: int = 1000
    """Errors fall evenly, but a genome's variants lie close together. So a branch that was dropped
    from a shorter chain has too good a chance of being a variant."""
    uncleaned_errors_per_megabase: float = 10
    """An assembler that cleans its graph leaves fewer errors than this."""
    shared_chain_bases: int = 1000
    """A shorter chain that several genomes share is not worth writing by itself."""


@dataclass(frozen=True)
class ShortReadSample:
    """When short reads are taken for another sample's."""

    default_span_bases: int = 250
    """The bases that a read or pair is taken to span, where no depths are known to estimate it."""
    max_reads_per_depth: float = 8
    """With more reads than this on a base per unit of depth, depths are not counts of reads."""
    telling_reads: int = 8
    """A segment that should have fewer reads says nothing."""
    far_off_ratio: float = 6
    """A segment's reads are far off if they are this much fewer or more than its depth implies."""
    max_far_off_share: float = 0.01
    """A graph's own reads are far off on next to none of its bases, and a relative's on 4 %."""
    min_placed_share: float = 0.02
    """Even where most reads are contaminants, more than this share fits their own graph."""


@dataclass(frozen=True)
class Crossings:
    """When long reads lead from one anchor to the next. Chosen on the real isolates."""

    long_anchor_bases: int = 500
    """From this length, a measured depth tells one copy from two."""
    unique_bases: int = 10_000
    """A segment this long is no repeat, so a fork at its end may be an artefact."""
    min_reads: int = 2
    """One read may be a chimera."""
    min_reads_for_two_genomes: int = 4
    """Where an anchor may hold a second genome, that genome must get its chance to show."""
    same_depth_ratio: float = 1.6
    """Measured depths of one genome differ by less than this, and those of two copies by more."""
    reads_over_depth: int = 8
    """Among this many reads, a second copy that explains unequal depths would have shown."""
    wrong_branch_share: float = 0.1
    """The share of reads that errors put on the wrong branch of one fork."""
    stray_share: float = 0.04
    """The share of reads that errors and chimeras lead away for good."""
    overruling_reads: int = 3
    """This many reads overrule a single one."""
    majority_ratio: float = 2
    """A clear majority. It elects a branch where there is room for only one genome. Reads that
    leave the graph need it to block a join, since poor reads seem to leave."""
    slack_bases: int = 20
    """A read that took another branch is back in step if it meets the consensus within this."""
    used_up_genomes: float = 0.5
    """A repeat's common copy goes once less than this share of the rarest genome is left in it."""
    taken_depth_noise: float = 0.15
    """What is left of a repeat's depth is uncertain by this share of what its copies took."""
    max_searched_arcs: int = 1000
    """A search for other anchors gives up here, and makes no join."""
    max_passed_anchors: int = 128
    """Reads are followed past this many anchors, or each anchor would follow a very long read to
    its end. At 32, the mixture loses a few crossings through its rows of bubbles."""
    max_passes: int = 16
    """Of a read's laps through one segment of a tandem array, this many vote. They are the last,
    which show where the read leaves the array."""


@dataclass(frozen=True)
class Gaps:
    """When reads bridge two ends, and how the bases between are found.

    A *backbone* is an unbranched stretch, and its *markers* are the segments that only it has.
    """

    visit_bases: int = 250
    """A read is on a backbone if it fits this many bases of its markers."""
    max_missed_bases: int = 5000
    """A read passes an end if its alignment comes this near. It stops early at a faulty tip, and
    the aligner drops a short segment in which a read leaves the graph. Two ends may also overlap by
    this much."""
    max_arrivals: int = 12
    """A read is followed past this many backbones, to bound the time for one very long read."""
    length_slack_bases: int = 100
    length_slack_share: float = 0.08
    """Reads agree on a distance within this share and that many bases, as their indels add up."""
    same_join_bases: int = 500
    """A read whose distance is off by up to this much more counts neither for nor against. It has
    most often been aligned to the wrong unit of a tandem repeat."""
    majority_ratio: float = 3
    """The spanning reads must be this many times those that should span too, and do not."""
    second_genome_share: float = 0.2
    """A branch with this share of the reads and of the depth, and a rival that has too, is a second
    genome's."""
    slip_bases: int = 3
    """Two branches that differ in length by up to this much may be one homopolymer."""
    depth_window_bases: int = 10_000
    """The depth of an end is taken over this many bases."""
    max_trimmed_bases: int = 1000
    """A bridge may cut this much from an end that its reads do not fit."""
    flank_bases: int = 500
    """The consensus goes this far into both backbones, which locates it and shows its errors."""
    max_consensus_reads: int = 30
    """More reads improve a consensus little, and cost time."""
    window_bases: tuple[int, ...] = (500, 370)
    """Each round of consensus has windows of another size, so that it mends the seams of the last.
    Windows keep the memory of the alignment small."""
    min_window_reads: int = 3
    """Fewer reads give no majority, so the window stays as it is."""
    end_slack_bases: int = 10
    """An alignment that stops this near an end has reached it, since an error there is clipped."""
    max_divergence: float = 0.01
    noise_margin_ratio: float = 3
    """A segment that differs from the consensus by more than that share, plus this many times the
    error rate of the consensus, is another copy of a repeat. The consensus then stands."""


@dataclass(frozen=True)
class ShortReadGaps:
    """How short reads bridge a gap in coverage, and correct a patch."""

    bait_bases: int = 31
    """A read is recruited by a k-mer of this length, which no other strain's variant shares."""
    bait_spacing_bases: int = 8
    """A read is tried at every this many bases."""
    max_bait_copies: int = 8
    """A k-mer or a seed that occurs more often is a repeat, and is not used."""
    max_depth: int = 1000
    """A bait keeps reads up to this coverage, to bound memory."""
    tail_bases: int = 600
    """The reads on this many bases before a dead end may have a mate beyond it."""
    max_reads: int = 100
    """Of those, this many that lie nearest to the end are used."""
    seed_bases: int = 15
    """Among the few reads of one gap, so short a match places a read."""
    max_overlap_bases: int = 130
    """Two dead ends overlap by less than the assembler's k, which is seldom greater."""
    word_bases: int = 21
    """Each word of this length in a join must lie in two molecules. It is the least k that
    assemblers use, since shorter words recur by chance."""
    entry_bases: int = 6
    """A molecule crosses an overlap if it goes this far beyond, which an adapter does not fit."""
    max_mismatch_share: float = 0.05
    """A read fits with one difference, and this share of its bases besides."""
    majority_ratio: float = 4
    """An extension stops where a second base has more than one in this many reads."""
    window_bases: int = 40
    """A patch is corrected in windows that many short reads pass whole."""


@dataclass(frozen=True)
class Circles:
    """When a circle is written as a line, and which small variants of a circle are left out."""

    min_coverage: float = 5
    """From this depth of reads, a true link lacks a read less than once in a hundred times."""
    max_phage_bases: int = 1_000_000
    """Only viruses end in direct repeats. In a longer circle, a deep stretch is a prophage."""
    variant_bases: int = 100
    """With ``--close-gaps``, a contig that adds fewer bases to a circle is left out. One variant
    makes a branch of k k-mers."""


@dataclass(frozen=True)
class ChanceBalance:
    """When long reads may overrule depths that balance."""

    max_junctions: int = 4
    """Rounded depths balance at a junction about one time in four, so never at many."""
    max_ratio: float = 1.25
    """Depths that miss what a crossing needs by no more than this may do so by noise."""


@dataclass(frozen=True)
class LongReadSample:
    """When long reads get the warning that they may be another sample's."""

    margin_bases: int = 300
    """A read breaks off if this many bases are left, and it stops this far inside a segment."""
    same_place_bases: int = 100
    """Alignments of noisy reads end within this distance of one breakpoint."""
    min_share: float = 0.2
    """The share of the coverage that must break off together. Chimeras break off alone."""
    max_breakpoints_per_megabase: float = 12
    """A graph's own reads find up to 8, and a close relative's 16 or more."""
    max_breakpoints: int = 5
    """A graph of any size may have this many."""
    min_placed_share: float = 0.05
    """Less of the reads' bases fit only if they are of no related genome. A sample's own reads may
    be mostly of its host, or too short or noisy to place, so a higher limit would blame them."""


@dataclass(frozen=True)
class Samples:
    """How depth is divided among the samples of a co-assembly."""

    length_class_bases: tuple[int, ...] = (100, 1000, 10_000)
    """Segments between these lengths share one worth for a read of each sample."""
    prior_segments: float = 2
    """Equal worths count as much as this many segments, which matters where samples are alike."""
    max_worth_ratio: float = 10
    """No read is worth this many times more or less depth than the typical one."""
    unmixing_rounds: int = 30
    """The rounds in which the copies of a repeat agree on their shares of each sample."""


ABUNDANCE = Abundance()
LOST_BRANCHES = LostBranches()
DEPTH_NOISE = DepthNoise()
GRAPH_WARNINGS = GraphWarnings()
ERRORS = Errors()
PATH_TEST = PathTest()
DOMINANT = Dominant()
RARE_STRAINS = RareStrains()
SHORT_READ_JOINS = ShortReadJoins()
SHORT_READ_SAMPLE = ShortReadSample()
CROSSINGS = Crossings()
GAPS = Gaps()
SHORT_READ_GAPS = ShortReadGaps()
CIRCLES = Circles()
CHANCE_BALANCE = ChanceBalance()
LONG_READ_SAMPLE = LongReadSample()
SAMPLES = Samples()
