name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - name: Install Rust
        run: rustup toolchain install stable && rustup default stable
      # On Linux, the script installs what it lacks.
      - name: Install PARI/GP and m4
        if: runner.os == 'macOS'
        run: brew install pari m4
      - run: scripts/test
