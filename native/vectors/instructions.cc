#include <cstdlib>
#include <string_view>

#include "platform/processor.h"
#include "vectors/instructions.h"

InstructionSet instructionSet() {
  static const InstructionSet chosen = [] {
#ifdef __x86_64__
    const char* setting = std::getenv("EIGENPACK_SIMD");
    const std::string_view ceiling = setting ? setting : "";
    if (ceiling != "portable" && eigenpack::platform::hasAvx2()) {
      return ceiling != "avx2" && eigenpack::platform::hasAvx512() ? kAvx512 : kAvx2;
    }
#endif
    return kPortable;
  }();
  return chosen;
}
