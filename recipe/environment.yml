# assayport with JAGS for Level 4, and R for `assayport validate --live`.
# After `make conda`, in the checkout: conda env create --file recipe/environment.yml
name: assayport
channels:
  - ./build/conda
  - conda-forge
dependencies:
  - assayport
  - python >=3.12
  - hypothesis
  - r-base
  - rpy2 >=3.5.17,<3.6
  - pip
  - pip:
      - pyjags>=2.4,<3
