#include <cstdlib>
#include <string_view>

#include "vectors/instructions.h"

InstructionSet instructionSet() {
  static const InstructionSet chosen = [] {
#ifdef __x86_64__
    const char* setting = std::getenv("EIGENPACK_SIMD");
    const std::string_view ceiling = setting ? setting : "";
    if (ceiling != "portable" && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
      return ceiling != "avx2" && __builtin_cpu_supports("avx512f") ? kAvx512 : kAvx2;
    }
#endif
    return kPortable;
  }();
  return chosen;
}
