#include "binding/kernel.h"
#include "vectors/simd.h"

namespace eigenpack::binding {
namespace {

std::string instructionSet() { return vectors::instructionSet(); }

const Kernels kernels{kernel<&instructionSet>("krylov.instructionSet")};

}  // namespace
}  // namespace eigenpack::binding
