#!/usr/bin/env bash
# Builds the addon in its other forms, and tests each.
set -euo pipefail

# use NAME: points the package at the addon in build-NAME.
use() {
  export EIGENPACK_ADDON=$PWD/build-$1/Release/eigenpack.node
  # A machine's own libraries must not stand in for the ones under test.
  if ldd "$EIGENPACK_ADDON" | grep -E 'blas|lapack|arpack|superlu' | grep -v deps/local; then return 1; fi
}

EIGENPACK_LAPACK=reference npm run -s build:native
install -D -t build-reference/Release build/Release/eigenpack.node
EIGENPACK_DEPS=system npm run -s build:native
install -D -t build-system/Release build/Release/eigenpack.node
npm run -s build:native

echo '-- reference LAPACK and BLAS'
(
  use reference
  node -e "require('assert').equal(require('.').buildInfo().blas, 'generic BLAS')"
  # The folders that call the libraries themselves.
  npx vitest run test/{dense,lapack,arpack,nag,factorize,operators,krylov,runtime}/
)

echo "-- the system's libraries"
(
  export EIGENPACK_ADDON=$PWD/build-system/Release/eigenpack.node
  node -e "require('assert').equal(require('.').buildInfo().libraries, 'system')"
  node dist/cli/main.js selftest
  npx vitest run test/{arpack,factorize,runtime}/ test/lapack/{answers,refusals} test/dense/{eig,eigh,schur,svd}.test
)

echo '-- ThreadSanitizer'
mkdir -p build-tsan
c++ -std=c++20 -O1 -g -fsanitize=thread -Wall -Wextra -Werror -Inative \
  test/native/threads.cc native/core/*.cc native/platform/posix.cc -o build-tsan/threads
# This sanitizer's fixed memory map can clash with a randomised one.
if setarch -R true 2>/dev/null; then setarch -R build-tsan/threads; else build-tsan/threads; fi

echo '-- AddressSanitizer and UBSan, built by CMake'
(
  EIGENPACK_SANITIZE=address,undefined npx cmake-js compile --log-level warn --parallel "$(nproc)" --out build-sanitized
  use sanitized
  # Node is not instrumented, so the runtime is preloaded. The soak test is what looks for leaks. The tests that are left
  # out are slow, and reach no native code that the others do not.
  LD_PRELOAD="$(c++ -print-file-name=libasan.so) $(c++ -print-file-name=libstdc++.so)" \
    ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 node node_modules/vitest/vitest.mjs run \
    --exclude='test/'{docs/*,cli/*,plot/*,gallery/*,eigs/applications*,eigs/sweep*,nonlinear/nlevp*,nonlinear/cork/report*}
)
