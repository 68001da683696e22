name: CI
on: [push, pull_request]

jobs:
  ci:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        include:
          # The linters' findings differ between versions, so they run on one system. The others run the README's commands.
          - {system: "debian:12", run: bash .ci/run}
          - {system: "debian:13", run: examples/run.sh && test/run.sh}
          - {system: "ubuntu:22.04", run: examples/run.sh && test/run.sh}
          - {system: "ubuntu:24.04", run: examples/run.sh && test/run.sh}
    name: ${{ matrix.system }}
    container: ${{ matrix.system }}
    steps:
      - run: apt-get update && apt-get install --yes git ca-certificates
      - uses: actions/checkout@v4
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cache/ccache
            ~/.cache/mcreg-tidy
          key: ${{ matrix.system }}-${{ github.sha }}
          restore-keys: ${{ matrix.system }}-
      - run: git config --global --add safe.directory "$PWD" && ${{ matrix.run }}
