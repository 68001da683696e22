name: CI
on: [push, pull_request]

jobs:
  ci:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - run: apt-get update && apt-get install --yes git ca-certificates
      - uses: actions/checkout@v4
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cache/ccache
            ~/.cache/mcreg-tidy
          key: build-${{ github.sha }}
          restore-keys: build-
      - run: git config --global --add safe.directory "$PWD" && bash .ci/run
