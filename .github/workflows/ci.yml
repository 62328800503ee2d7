name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-24.04
    # The format and lint checks are those of Debian 12's Clang 14.
    container: debian:12
    timeout-minutes: 40
    steps:
      - name: Install Git, so that the checkout is a repository
        run: |
          apt-get update -qq
          apt-get install -y -qq git ca-certificates
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: actions/checkout@v4
      - run: .ci/run
