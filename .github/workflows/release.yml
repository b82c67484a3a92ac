name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    name: ${{ matrix.target }}
    runs-on: ${{ matrix.runner }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-14, target: aarch64-apple-darwin }
          - { runner: windows-2022, target: x86_64-pc-windows-msvc, suffix: .exe }
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"

      - name: Build the executable
        run: |
          rustup toolchain install 1.95 --profile minimal
          cargo +1.95 build --release --locked
          test "$(target/release/ilo '6*7')" = 42

      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          rust-toolchain: "1.95"
          manylinux: "2_28"
          args: --manifest-path python/Cargo.toml --out dist

      - name: Try the wheel
        run: |
          python -m pip install --no-index --find-links dist ilo
          test "$(ilo '6*7')" = 42
          python -c 'import ilo; assert ilo.run("n+1", inputs={"n": 2**60}) == 2**60 + 1'

      - uses: actions/upload-artifact@v4
        with:
          name: ilo-${{ matrix.target }}
          path: target/release/ilo${{ matrix.suffix }}
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.target }}
          path: dist/*.whl
