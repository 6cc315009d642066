site_name: assemble-post
site_description: Safe walks from genome assembly graphs
theme:
  name: readthedocs
  highlightjs: false # it would be loaded from another site
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: "*.py"
nav:
  - Start:
      - index.md
      - install.md
      - tutorial.md
      - glossary.md
  - Tasks:
      - assemblers.md
      - short-reads.md
      - strains.md
      - long-reads.md
      - closing.md
      - inject.md
      - rna.md
      - batch.md
      - pipelines.md
      - evaluation.md
      - verify.md
      - decomposition.md
  - Understanding the result:
      - accuracy.md
      - strategies.md
      - depths.md
      - lost-branches.md
  - Reference:
      - inputs.md
      - outputs.md
      - limits.md
      - thresholds.md
      - citing.md
  - For developers:
      - python.md
      - plugins.md
      - data-model.md
      - methods.md
      - algorithms.md
      - architecture.md
      - benchmarks.md
