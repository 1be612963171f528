#include "binding/kernel.h"
#include "matrix/assemble.h"
#include "matrix/indices.h"

namespace eigenpack::binding {
namespace {

const Kernels kernels{
    kernel<&matrix::narrowIndices>("matrix.narrowIndices"),
    kernel<&matrix::expandPointers>("matrix.expandPointers"),
    kernel<&matrix::firstAcrossDiagonal>("matrix.firstAcrossDiagonal"),
    kernel<&matrix::assembleSparse<double>, &matrix::assembleSparse<Complex>>("matrix.assembleSparse"),
    kernel<&matrix::unpackTriangle<double>, &matrix::unpackTriangle<Complex>>("matrix.unpackTriangle"),
};

}  // namespace
}  // namespace eigenpack::binding
