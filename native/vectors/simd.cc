#include "vectors/simd.h"

#include <cstdlib>
#include <string_view>

#include "vectors/tiles.h"

namespace eigenpack::vectors {
namespace {

// A function's target must be spelled out, so a template cannot stand in for this macro.
#define EIGENPACK_INSTRUCTION_SET(Name, width, attributes)                                                             \
  template <class T>                                                                                                   \
  struct Name {                                                                                                        \
    attributes static void addProducts(In<T> V, In<T> X, Out<T> C) { Tiles<T, width>::addProducts(V, X, C); }          \
    attributes static void combine(In<T> V, In<T> C, Out<T> Y, Update how) { Tiles<T, width>::combine(V, C, Y, how); } \
    static constexpr BlockKernels<T> kernels{addProducts, combine};                                                    \
  }

EIGENPACK_INSTRUCTION_SET(Portable, 2, );
#ifdef __x86_64__
EIGENPACK_INSTRUCTION_SET(Avx2, 4, [[gnu::target("avx2,fma")]]);
EIGENPACK_INSTRUCTION_SET(Avx512, 8, [[gnu::target("avx512f,avx2,fma")]]);
#endif

const char* detect() {
#ifdef __x86_64__
  const char* setting = std::getenv("EIGENPACK_SIMD");
  const std::string_view ceiling = setting ? setting : "";
  if (ceiling != "portable" && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    return ceiling != "avx2" && __builtin_cpu_supports("avx512f") ? "avx512" : "avx2";
  }
#endif
  return "portable";
}

}  // namespace

const char* instructionSet() {
  static const char* const name = detect();
  return name;
}

template <class T>
const BlockKernels<T>& blockKernels() {
  static const BlockKernels<T> chosen = [] {
#ifdef __x86_64__
    if (instructionSet() == std::string_view("avx512")) return Avx512<T>::kernels;
    if (instructionSet() == std::string_view("avx2")) return Avx2<T>::kernels;
#endif
    return Portable<T>::kernels;
  }();
  return chosen;
}

template const BlockKernels<double>& blockKernels();
template const BlockKernels<Complex>& blockKernels();

}  // namespace eigenpack::vectors
