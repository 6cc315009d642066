// nextflow run main.nf --samples samples.csv --outdir walks
// The sheet has a row for each sample, and the columns of `assemble-post batch` by their main titles.
include { ASSEMBLE_POST } from './assemble_post'

params.samples = 'samples.csv'
params.outdir = 'walks'

workflow {
    def sheet = file(params.samples, checkIfExists: true)
    def samples = channel.of(sheet).splitCsv(header: true, quote: '"').toList().flatMap { rows ->
        if (rows.unique(false) { row -> row.sample }.size() < rows.size()) {
            error("${sheet}: a sample has several rows. List its files in one row, with semicolons between them.")
        }
        rows.collect { row -> sampleOf(row, sheet) }
    }
    ASSEMBLE_POST(samples)
    def out = ASSEMBLE_POST.out
    out.contigs.mix(out.table, out.gfa, out.ends, out.bins, out.summary, out.log).subscribe { _meta, result ->
        result.copyTo(file(params.outdir).resolve(result.name))
    }
}

def sampleOf(row, sheet) {
    def ofFiles = ['reads_1', 'reads_2', 'interleaved', 'single', 'gaf', 'depths', 'sequences']
    def ofValues = ['k', 'format', 'depth_column']
    def given = row.findAll { _title, cell -> cell && cell != 'NA' }
    def unknown = given.keySet() - ofFiles - ofValues - ['sample', 'graph', 'long_reads']
    if (unknown) {
        error("${sheet}: this workflow cannot use ${unknown.join(', ')}. Rename or remove these columns.")
    }
    def files = ofFiles.collectMany { title -> filesIn(given[title], sheet).collect { path -> [flagOf(title), path] } }
    def meta = [
        id: row.sample,
        file_flags: files.collect { pair -> pair[0] },
        option_words: ofValues.findAll { title -> given[title] }.collectMany { title -> [flagOf(title), given[title]] },
    ]
    return [meta, sheet.parent.resolve(row.graph), files.collect { pair -> pair[1] }, filesIn(given.long_reads, sheet)]
}

def filesIn(cell, sheet) {
    return (cell ?: '').tokenize(',;').collect { name -> sheet.parent.resolve(name.trim()) }
}

def flagOf(title) {
    return title == 'k' ? '-k' : '--' + title.replace('_', '-')
}
