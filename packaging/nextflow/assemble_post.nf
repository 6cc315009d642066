// Safe walks of one graph. Give [] for reads that you lack, and more flags in ext.args.
process ASSEMBLE_POST {
    tag "${meta.id}"
    label 'process_low'

    input:
    tuple val(meta), path(graph, stageAs: 'graph/*'), path(short_reads, stageAs: 'short?/*'), path(long_reads, stageAs: 'long?/*')

    output:
    tuple val(meta), path('*.contigs.fa.gz'), emit: contigs
    tuple val(meta), path('*.summary.json'), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    // A sample's name goes into a shell command, so all but plain characters are percent-encoded.
    def prefix = "${task.ext.prefix ?: meta.id}".replaceAll(/[^\w.-]|^[.-]/) { c -> String.format('%%%02X', c.codePointAt(0)) }
    def quoted = { file -> "'" + file.toString().replace("'", "'\\''") + "'" }
    def listed = { files -> files instanceof List ? files : [files] }
    def mates = listed.call(short_reads).collect(quoted)
    def flags = mates.size() == 2 && !meta.single_end ? ["-1 ${mates[0]} -2 ${mates[1]}"] : mates.collect { file -> "--single ${file}" }
    flags += listed.call(long_reads).collect { file -> "--long-reads ${quoted.call(file)}" }
    """
    assemble-post ${quoted.call(graph)} ${flags.join(' ')} ${task.ext.args ?: ''} \\
        --threads ${task.cpus} --output ${prefix}.contigs.fa.gz --summary ${prefix}.summary.json

    echo '"${task.process}":' > versions.yml
    assemble-post --version | sed 's/ /: /; s/^/    /' >> versions.yml
    """
}
