#include "binding/kernel.h"
#include "dense/complete_basis.h"

namespace eigenpack::binding {
namespace {

const Kernels kernels{kernel<&dense::completeBasis<double>, &dense::completeBasis<Complex>>("dense.completeBasis")};

}  // namespace
}  // namespace eigenpack::binding
