site_name: assemble-post
site_description: Safe walks from genome assembly graphs
theme:
  name: readthedocs
  highlightjs: false # it would be loaded from another site
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start:
      - index.md
      - tutorial.md
      - glossary.md
      - accuracy.md
  - Running:
      - assemblers.md
      - strategies.md
      - short-reads.md
      - long-reads.md
      - closing.md
      - strains.md
      - inject.md
      - rna.md
      - batch.md
  - Judging:
      - evaluation.md
      - verify.md
      - depths.md
      - lost-branches.md
  - Reference:
      - inputs.md
      - outputs.md
      - limits.md
      - decomposition.md
      - benchmarks.md
      - citing.md
  - Programming:
      - python.md
      - plugins.md
      - data-model.md
      - algorithms.md
      - architecture.md
