# Builds the release on Linux, and runs the suite on its binaries on a real machine of each kind.
name: platforms

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  release:
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    timeout-minutes: 180
    env:
      EIGENPACK_RELEASE_CACHE: /cache/release
      CCACHE_DIR: /cache/ccache
    steps:
      - uses: actions/checkout@v4
      - uses: actions/cache@v4
        with:
          path: /cache
          key: release-${{ hashFiles('scripts/release/**', 'native/**') }}
          restore-keys: release-
      - run: apt-get update && apt-get install -y --no-install-recommends $(cat scripts/release/packages.txt)
      - run: npm ci
      - run: npm run release -- --no-trials && mv eigenpack-*.tgz eigenpack.tgz
      - uses: actions/upload-artifact@v4
        with:
          name: tarball
          path: eigenpack.tgz

  suite:
    needs: release
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: Linux x64, os: ubuntu-24.04 }
          - { name: Linux arm64, os: ubuntu-24.04-arm }
          - { name: glibc 2.28, os: ubuntu-24.04, container: "almalinux:8", prepare: dnf install -y tar }
          - { name: Alpine, os: ubuntu-24.04, container: "node:22-alpine" }
          - { name: Windows, os: windows-2022 }
          - { name: macOS, os: macos-14 }
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    timeout-minutes: 45
    steps:
      - if: matrix.prepare
        run: ${{ matrix.prepare }}
      - uses: actions/checkout@v4
      - if: matrix.name != 'Alpine'
        uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: actions/download-artifact@v4
        with:
          name: tarball
      - run: npm ci --ignore-scripts
      - run: npm run generate
      - name: Take the binaries and dist from the tarball
        run: tar -xzf eigenpack.tgz --strip-components=1 package/prebuilds package/dist
      - run: node dist/cli/main.js selftest
      - run: npx vitest run
