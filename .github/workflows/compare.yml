# Builds both sides of a pull request, so it needs no stored baseline and works with any compiler.
name: Performance of a pull request

on: pull_request

permissions:
  contents: read

concurrency:
  group: compare-${{ github.ref }}
  cancel-in-progress: true

jobs:
  compare:
    name: ${{ matrix.title }}
    runs-on: ubuntu-latest
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          - title: Instructions
            options: ""
          - title: Time
            options: --time
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: sudo apt-get update && sudo apt-get install -y valgrind
      - run: cargo build --locked --release
      - name: Compare, and put the table on the run's page
        # With this shell a failure on the left of a pipe fails the step.
        shell: bash
        env:
          BASE: ${{ github.event.pull_request.base.sha }}
        run: |
          echo "## ${{ matrix.title }}, against $BASE" >> "$GITHUB_STEP_SUMMARY"
          target/release/rcd perf check --rev "$BASE" ${{ matrix.options }} --markdown | tee -a "$GITHUB_STEP_SUMMARY"
