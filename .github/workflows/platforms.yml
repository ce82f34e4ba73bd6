# This workflow has been checked with actionlint, and has never been run.
name: Platforms

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  # Everything, with Octave and R.
  linux:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: |
          sudo apt-get update
          xargs sudo apt-get install -y --no-install-recommends < legacy_tests/apt-packages.txt
      - run: .ci/run
      - run: make packages
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: dist/*.tar.gz

  # Each wheel is tested as pyproject.toml says.
  wheels:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: pip install 'cibuildwheel>=4,<5' && cibuildwheel --output-dir dist
      - uses: actions/upload-artifact@v4
        with:
          name: wheels-${{ matrix.os }}
          path: dist/*.whl

  matlab:
    needs: wheels
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-latest, macos-latest]
        options: ["", --no-compile]
        exclude:
          - { os: windows-latest, options: --no-compile }  # It has no C gateway in any case.
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
        with:
          path: source
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - uses: actions/setup-java@v4  # MATLAB brings none for Apple silicon.
        if: runner.os == 'macOS'
        with:
          distribution: corretto
          java-version: "11"
      - uses: matlab-actions/setup-matlab@v2
        with:
          products: Control_System_Toolbox
      - uses: actions/download-artifact@v4
        with:
          name: wheels-${{ matrix.os }}
          path: dist
      - run: |
          pip install dist/*.whl
          slra-cy install matlab --prefix functions ${{ matrix.options }}
      - uses: matlab-actions/run-command@v2
        with:
          command: >-
            addpath(fullfile(pwd, 'functions')); addpath(fullfile(pwd, 'functions', 'helpers'), '-end');
            run('source/legacy_tests/octave/portable.m')

  r:
    needs: wheels
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
        with:
          path: source
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - uses: r-lib/actions/setup-r@v2
      - uses: actions/download-artifact@v4
        with:
          name: wheels-${{ matrix.os }}
          path: dist
      - run: |
          pip install dist/*.whl
          Rscript -e 'install.packages("processx")'
          slra-cy install r
          for script in source/legacy_tests/r/*.R; do Rscript -e "library(Rslra); source('$script')"; done
