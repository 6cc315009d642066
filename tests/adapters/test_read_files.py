"""A batch of reads carries their base qualities, whatever the format."""

import pysam

from assemble_post_adapters.evidence._read_files import Reads, reads_in


def all_reads(file, text=None):
    if text is not None:
        file.write_text(text)
    return Reads.joined(list(reads_in(file)))


def bam_reads(file, rows):
    with pysam.AlignmentFile(file, "wb", header={"HD": {"VN": "1.6"}}) as bam:
        for flag, bases, qualities in rows:
            line = f"r\t{flag}\t*\t0\t0\t*\t*\t0\t0\t{bases}\t{qualities}"
            bam.write(pysam.AlignedSegment.fromstring(line, bam.header))
    return all_reads(file)


def test_qualities_stay_with_their_reads(tmp_path):
    reads = all_reads(tmp_path / "q", "@a\nAC\nG\n+\n!5\n~\n@b\nT\n+\n@\n@c\nGG\n+\n12\n")
    fasta = all_reads(tmp_path / "a", ">a\nACG\n>b\nT\n")
    assert list(reads.qualities) == ["!5~", "@", "12"]
    assert list(reads.take(slice(1, None)).qualities) == ["@", "12"]
    assert list(Reads.joined([reads.take(slice(0, 3, 2)), reads]).qualities)[:3] == [
        "!5~",
        "12",
        "!5~",
    ]
    assert fasta.qualities is fasta.take(slice(1)).qualities is None
    assert Reads.joined([reads, fasta]).qualities is None


def test_bam_gives_qualities_in_the_order_of_sequencing(tmp_path):
    reads = bam_reads(tmp_path / "b", [(4, "AAC", "!5~"), (4, "*", "*"), (20, "AAC", "123")])
    assert list(reads.bases) == ["AAC", "", "GTT"]
    assert list(reads.qualities) == ["!5~", "", "321"]
    assert bam_reads(tmp_path / "b", [(4, "AAC", "!5~"), (20, "AAC", "*")]).qualities is None
