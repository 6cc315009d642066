# For the workflow files. Build meta.yaml first, which puts the package into the channel "local".
channels:
  - local
  - conda-forge
  - bioconda
dependencies:
  - assemble-post
