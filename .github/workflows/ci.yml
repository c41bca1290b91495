name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    env:
      # The public recordings are no part of the repository, so the tests that need them are skipped.
      SEMG_RECORDINGS_OPTIONAL: "1"
    steps:
      - uses: actions/checkout@v4

      - name: Install Rust
        run: |
          rustup toolchain install stable --profile minimal --component rustfmt,clippy
          rustup default stable

      - name: Install micromamba, which installs Gazebo
        uses: mamba-org/setup-micromamba@v2

      - name: Allow the namespaces that the tests of two hosts and the browser use
        run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0

      - name: Cache ROS and the Python tools
        uses: actions/cache@v4
        with:
          path: ~/.cache/semg_hand
          key: tools-${{ runner.os }}-${{ hashFiles('scripts/requirements/*.txt', 'scripts/repair_ros_wheels.py') }}

      - name: Cache the compiled crates
        uses: Swatinem/rust-cache@v2

      - name: Test and lint
        run: .ci/run
