// Safe walks of one graph. Give [] for reads that you lack, and more flags in ext.args.
// Two files of short reads are mates, unless meta.single_end is set. For any other case, list the
// flag of each file in meta.file_flags, as in ['-1', '-2', '--single', '--gaf', '--depths'].
// meta.option_words may hold this sample's own options, as in ['-k', '31'].
process ASSEMBLE_POST {
    tag "${meta.id}"
    label 'process_low'

    conda "${moduleDir}/../conda/environment.yml"
    container 'assemble-post:latest' // built from the repository's Dockerfile

    input:
    tuple val(meta), path(graph, stageAs: 'graph/*'), path(short_reads, stageAs: 'short?/*'), path(long_reads, stageAs: 'long?/*')

    output:
    tuple val(meta), path('*.contigs.fa.gz'), emit: contigs
    tuple val(meta), path('*.contigs.tsv'), emit: table
    tuple val(meta), path('*.contigs.gfa.gz'), emit: gfa
    tuple val(meta), path('*.ends.tsv'), emit: ends, optional: true
    tuple val(meta), path('*.bins'), emit: bins, optional: true
    tuple val(meta), path('*.summary.json'), emit: summary
    tuple val(meta), path('*.run.log'), emit: log
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def prefix = plainName(task.ext.prefix ?: meta.id)
    def args = task.ext.args ?: ''
    def files = listed(short_reads)
    def flags = meta.file_flags ?: (files.size() == 2 && !meta.single_end ? ['-1', '-2'] : ['--single'] * files.size())
    def words = [flags, files].transpose().flatten() + listed(long_reads).collectMany { file -> ['--long-reads', file] }
    def bins = args =~ /(--strategy|-s)[ =]strains/ && !args.contains('--bins') ? "--bins ${prefix}.bins" : ''
    def ends = args.contains('dag-safe-paths') ? '' : "--ends ${prefix}.ends.tsv" // only for assembly graphs
    """
    assemble-post ${quoted([graph] + words + (meta.option_words ?: []))} ${args} ${bins} --threads ${task.cpus} \\
        --output ${prefix}.contigs.fa.gz --output ${prefix}.contigs.tsv --output ${prefix}.contigs.gfa.gz \\
        ${ends} --summary ${prefix}.summary.json --log ${prefix}.run.log

    echo '"${task.process}":' > versions.yml
    assemble-post --version | sed 's/ /: /; s/^/    /' >> versions.yml
    """

    stub:
    def prefix = plainName(task.ext.prefix ?: meta.id)
    """
    gzip < /dev/null > ${prefix}.contigs.fa.gz
    gzip < /dev/null > ${prefix}.contigs.gfa.gz
    touch ${prefix}.contigs.tsv ${prefix}.ends.tsv ${prefix}.summary.json ${prefix}.run.log
    echo '"${task.process}": {}' > versions.yml
    """
}

// A sample's name goes into a shell command, so all but plain characters are percent-encoded.
def plainName(name) {
    return name.toString().replaceAll(/[^\w.-]|^[.-]/) { c -> String.format('%%%02X', c.codePointAt(0)) }
}

def quoted(words) {
    return words.collect { word -> "'" + word.toString().replace("'", "'\\''") + "'" }.join(' ')
}

def listed(files) {
    return files instanceof List ? files : [files]
}
