// __builtin_cpu_supports would need a run-time library that release binaries do not have.
#include "platform/processor.h"

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace eigenpack::platform {

#ifdef __x86_64__
namespace {

// `registers` are the bits of XCR0 for the registers that the system must save, and `feature` is a bit of leaf 7.
bool has(unsigned registers, unsigned feature) {
  constexpr unsigned kBasic = bit_OSXSAVE | bit_AVX | bit_FMA;
  unsigned a, b, c, d;
  if (!__get_cpuid(1, &a, &b, &c, &d) || (c & kBasic) != kBasic) return false;
  __asm__ volatile("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
  return (a & registers) == registers && __get_cpuid_count(7, 0, &a, &b, &c, &d) && (b & feature);
}

}  // namespace

bool hasAvx2() { return has(0x06, bit_AVX2); }

bool hasAvx512() { return has(0xe6, bit_AVX512F); }
#else
bool hasAvx2() { return false; }

bool hasAvx512() { return false; }
#endif

}  // namespace eigenpack::platform
