# conda build -c conda-forge -c bioconda packaging/conda
{% set version = "0.3.0" %}

package:
  name: assemble-post
  version: {{ version }}

# For Bioconda, give the url and sha256 of the published source distribution instead.
source:
  path: ../..

build:
  number: 0
  skip: true  # [py < 311 or not linux]
  script: {{ PYTHON }} -m pip install . --no-deps --no-build-isolation --no-cache-dir -vv
  entry_points:
    - assemble-post = assemble_post_launcher:main
  run_exports:
    - {{ pin_subpackage("assemble-post", max_pin="x.x") }}

requirements:
  build:
    - {{ compiler("c") }}
    - {{ compiler("cxx") }}
    - {{ stdlib("c") }}
  host:
    - python
    - pip
    - setuptools >=77
    - cython >=3.1,<4
  run:
    - python
    - backports.zstd >=1.0  # [py < 314]
    - highspy >=1.11
    - python-isal >=1.6
    - lz4 >=4.3
    - mappy >=2.28
    - networkx >=3.4
    - numpy >=2.1
    - pluggy >=1.5
    - pysam >=0.22
    - pyspoa >=0.2.1
    - rich >=13.8
    - typer >=0.26

test:
  imports:
    - assemble_post
  commands:
    - assemble-post example demo
    - assemble-post demo/graph.unitigs.fa -1 demo/reads_1.fq.gz -2 demo/reads_2.fq.gz -o contigs.fa

about:
  license: MIT
  license_family: MIT
  license_file: LICENSE
  summary: Safe walks from genome assembly graphs, which are contigs longer than unitigs
