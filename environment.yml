# conda env create -f environment.yml && conda activate prutf && jupyter lab
name: prutf
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - jupytext>=1.16
  - matplotlib>=3.8
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - pillow>=10.1
  - pooch>=1.8
  - scipy>=1.13
  - tqdm>=4.66
  - pip
  - pip:
      - -e .
