# Adds a record of each commit on main to the branch `perf-history`, and plots them all there.
name: Performance history

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: write

# One at a time, as each pushes to that branch.
concurrency:
  group: history

jobs:
  record:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: sudo apt-get update && sudo apt-get install -y valgrind
      - name: Check out the history, or start it
        run: |
          if git ls-remote --exit-code --heads origin perf-history; then
            git fetch --depth 1 origin perf-history:perf-history
            git worktree add perf-history perf-history
          else
            git worktree add --detach perf-history
            git -C perf-history switch --orphan perf-history
          fi
      - run: cargo bench --locked
      - run: cargo run --locked --release -- perf record
      - run: cargo run --locked --release -- perf trend step/vortex /simd
      - name: Store the record
        working-directory: perf-history
        run: |
          git add ./*.json trend.csv trend.svg
          git -c user.name='github-actions[bot]' -c user.email='41898282+github-actions[bot]@users.noreply.github.com' \
            commit -m "Record $GITHUB_SHA"
          git push origin perf-history
