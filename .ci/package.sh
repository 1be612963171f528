#!/usr/bin/env bash
# Packs the tarball and uses it as a user would: without install scripts, on each Node, on arm64, and from git.
set -euo pipefail
root=$PWD
# prebuildify puts Node's own folder first in PATH, ahead of the compiler cache.
[ ! -d /usr/lib/ccache ] || export CC=/usr/lib/ccache/cc CXX=/usr/lib/ccache/g++
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

new_project() {
  mkdir "$work/$1"
  cd "$work/$1"
  echo '{ "private": true }' >package.json
  cp "$root"/test/package/* .
}

# Prints the path of a Node binary from the npm packages behind `node`.
fetch_node() {
  local folder=$work/node-$1-$2
  mkdir "$folder"
  (cd "$folder" && tar -xzf "$(npm pack --silent "node-linux-$1@$2" | tail -n 1)" package/bin/node)
  echo "$folder/package/bin/node"
}

tarball=$work/$(EIGENPACK_ARCHS=x64,arm64 npm pack --silent --pack-destination "$work" | tail -n 1)
size=$(stat -c %s "$tarball")
echo "tarball: $size bytes"
[ "$size" -lt 25000000 ]
npx publint run --strict "$tarball"

new_project tarball
npm install --ignore-scripts "$tarball"
node smoke.mjs prebuilt
npx eigenpack roots 1 -3 2
npx eigenpack selftest
cp consumer.mts consumer.cts
"$root/node_modules/.bin/tsc" --noEmit --strict --module nodenext --target es2022 \
  --typeRoots "$root/node_modules/@types" --types node consumer.mts consumer.cts
for version in 22 24; do "$(fetch_node x64 $version)" smoke.mjs prebuilt; done
qemu-aarch64 -L /usr/aarch64-linux-gnu "$(fetch_node arm64 20)" smoke.mjs prebuilt

# Bundles, run away from the package, with the addon named.
npm install --no-save --ignore-scripts "$tarball" esbuild webpack@5
npx esbuild bundled.cjs --bundle --platform=node --outfile="$work/bundles/esbuild.cjs" --log-level=warning
node -e "require('webpack')({ mode: 'none', target: 'node', entry: './bundled.cjs', output: { path: process.argv[1] } }, () => {})" "$work/bundles"
for bundle in esbuild.cjs main.js; do
  EIGENPACK_ADDON=$PWD/node_modules/eigenpack/prebuilds/linux-x64/eigenpack.node node "$work/bundles/$bundle"
done

new_project git
npm install "git+file://$root"
node smoke.mjs built
