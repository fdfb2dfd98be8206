name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

env:
  # This is the oldest Node that Lakeline supports.
  NODE_VERSION: '20.19'

jobs:
  # The parts come from .ci/run, so that the two cannot differ.
  list:
    runs-on: ubuntu-24.04
    timeout-minutes: 5
    outputs:
      parts: ${{ steps.list.outputs.parts }}
    steps:
      - uses: actions/checkout@v5
      - id: list
        shell: bash
        run: |
          parts=$(.ci/run --list | jq --raw-input --null-input --compact-output '[inputs] - ["test:cloud"]')
          echo "parts=$parts" >> "$GITHUB_OUTPUT"

  part:
    name: ${{ matrix.part }}
    needs: list
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        part: ${{ fromJSON(needs.list.outputs.parts) }}
    steps:
      - uses: actions/checkout@v5
        with:
          # The package's tests clone this checkout.
          fetch-depth: 0
      - uses: actions/setup-node@v5
        with:
          node-version: ${{ env.NODE_VERSION }}
          cache: npm
      - run: .ci/run "$PART"
        env:
          PART: ${{ matrix.part }}

  cloud:
    name: test:cloud ${{ matrix.shard }}
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: ${{ env.NODE_VERSION }}
          cache: npm
      - uses: actions/setup-java@v5
        with:
          distribution: temurin
          java-version: '25'
      # Only some shards fetch Kafka or cfn-lint, so each shard has its own cache.
      - uses: actions/cache@v5
        with:
          path: ~/.cache/lakeline-rig
          key: rig-ubuntu-24.04-${{ matrix.shard }}-${{ hashFiles('test/cloud/rig/*.ts') }}
      - run: .ci/run test:cloud
        env:
          LAKELINE_SHARD: ${{ matrix.shard }}/${{ strategy.job-total }}
