// nextflow run main.nf --samples samples.csv --outdir walks
// The sheet is that of `assemble-post batch`, with one file in each cell.
include { ASSEMBLE_POST } from './assemble_post'

params.samples = 'samples.csv'
params.outdir = 'walks'

workflow {
    def sheet = file(params.samples, checkIfExists: true)
    def found = { names -> names.findAll().collect { name -> sheet.parent.resolve(name) } }
    def samples = Channel.of(sheet).splitCsv(header: true, quote: '"').map { row ->
        [[id: row.sample], sheet.parent.resolve(row.graph), found.call([row.reads_1, row.reads_2]), found.call([row.long_reads])]
    }
    ASSEMBLE_POST(samples)
    ASSEMBLE_POST.out.contigs.subscribe { _meta, contigs -> contigs.copyTo(file(params.outdir).resolve(contigs.name)) }
}
