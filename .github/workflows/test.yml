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
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - name: Install Rust
        run: rustup toolchain install stable && rustup default stable
      # On Linux, the script installs what it lacks.
      - name: Install PARI/GP and m4
        if: runner.os == 'macOS'
        run: brew install pari m4
      - run: scripts/test
      # elan fetches the release of Lean that proofs/lean-toolchain names, when the script first calls lake.
      - name: Install elan
        shell: bash
        run: |
          curl -sSfL https://raw.githubusercontent.com/leanprover/elan/master/elan-init.sh | sh -s -- -y --default-toolchain none
          echo "$HOME/.elan/bin" >>"$GITHUB_PATH"
      - run: scripts/proofs
