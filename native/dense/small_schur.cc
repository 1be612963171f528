#include "dense/small_schur.h"

#include "dense/francis.h"

extern "C" void dlanv2_(double& a, double& b, double& c, double& d, double& re1, double& im1, double& re2, double& im2,
                        double& cosine, double& sine);

namespace eigenpack::dense {
namespace {

// The values of the 2×2 block that ends at row `last`, the one nearer the corner first. A real block with real values
// gives that one twice.
template <class T>
Shifts trailingValues(DenseView<T> H, int last) {
  const T corner = H(last, last), half = (H(last - 1, last - 1) - corner) / 2.0;
  const T below = H(last, last - 1), above = H(last - 1, last);
  if constexpr (kIsComplex<T>) {
    const double size = magnitude(half) + std::sqrt(magnitude(below)) * std::sqrt(magnitude(above));
    if (size == 0) return {corner, corner};
    const Complex h = half / size, coupling = times(below / size, above) / size;
    const Complex root = std::sqrt(times(h, h) + coupling),
                  far = times(h, std::conj(root)).real() < 0 ? h - root : h + root;
    return {corner - size * (coupling / far), corner + size * far};
  } else {
    const double discriminant = half * half + below * above, root = std::sqrt(std::abs(discriminant));
    if (discriminant < 0) return {{corner + half, root}, {corner + half, -root}};
    const double near = corner + (half - std::copysign(root, half));
    return {near, near};
  }
}

// Shifts that have nothing to do with the values, to break a cycle.
template <class T>
Shifts exceptionalShifts(DenseView<T> H, int last) {
  const double size = magnitude(H(last, last - 1)) + magnitude(H(last - 1, last - 2));
  const Complex offset(0.75 * size, 0.66 * size);
  return {H(last, last) + offset, H(last, last) + std::conj(offset)};
}

// Reflects rows and columns from k on, with x either the start of a bulge or the bulge itself, in column k − 1.
template <int Length, class T>
EIGENPACK_INLINE void chase(DenseView<T> H, DenseView<T> Z, int k, T* x, Range block, Range active) {
  const Reflector<T, Length> reflector(x);
  reflector.reduce(x);
  reflector.applyToRows(H, k, {k, H.cols});
  reflector.applyToColumns(H, k, {0, std::min(k + 4, block.end)});
  reflector.applyToColumns(Z, k, active);
}

struct FrancisStep {
  template <int, class T>
  EIGENPACK_INLINE static void run(DenseView<T> H, DenseView<T> Z, Range block, Range active, Shifts shifts) {
    std::array<T, 3> start = firstColumn(H, block.begin, shifts);
    for (int k = block.begin; k + 2 < block.end; ++k) {
      chase<3>(H, Z, k, k == block.begin ? start.data() : &H(k, k - 1), block, active);
    }
    chase<2>(H, Z, block.end - 2, &H(block.end - 2, block.end - 3), block, active);
  }
};

// Makes the 2×2 block at row k triangular if its values are real, and otherwise gives it equal diagonal entries.
void standardize(DenseView<double> H, DenseView<double> Z, int k, Range active) {
  double unused[4], cosine, sine;
  dlanv2_(H(k, k), H(k, k + 1), H(k + 1, k), H(k + 1, k + 1), unused[0], unused[1], unused[2], unused[3], cosine, sine);
  const auto rotate = [&](double& x, double& y) { x = cosine * x + sine * std::exchange(y, cosine * y - sine * x); };
  for (int j = k + 2; j < H.cols; ++j) rotate(H(k, j), H(k + 1, j));
  for (int i = 0; i < k; ++i) rotate(H(i, k), H(i, k + 1));
  for (int i = active.begin; i < active.end && isWanted(Z); ++i) rotate(Z(i, k), Z(i, k + 1));
}

}  // namespace

void smallHessenberg(DenseView<double> A, DenseView<double> Q, Range active) {
  require(A.rows <= kSmallHessenbergOrder, "a small matrix");
  setIdentity(Q);
  for (int k = active.begin + 1; k + 1 < active.end; ++k) {
    const Reflector<double, 0> reflector(&A(k, k - 1), active.end - k);
    reflector.reduce(&A(k, k - 1));
    reflector.applyToRows(A, k, {k, A.cols});
    reflector.applyToColumns(A, k, {0, active.end});
    reflector.applyToColumns(Q, k, {active.begin + 1, active.end});
  }
}

template <class T>
bool smallHessenbergQr(DenseView<T> H, DenseView<T> Z, Range active) {
  constexpr int kMostSteps = 30, kExceptionalStep = 10;
  for (int end = active.end, steps = 0; end > active.begin;) {
    const int begin = startOfBlock(H, end, active), last = end - 1;
    if (end - begin <= (kIsComplex<T> ? 1 : 2)) {
      if constexpr (!kIsComplex<T>) {
        if (end - begin == 2) standardize(H, Z, begin, active);
      }
      end = begin;
      steps = 0;
    } else if (++steps == kMostSteps) {
      return false;
    } else if (end - begin > 2) {
      const Shifts shifts = steps % kExceptionalStep == 0 ? exceptionalShifts(H, last) : trailingValues(H, last);
      vectors::vectorized<FrancisStep, kAvx2>(H, Z, Range{begin, end}, active, shifts);
    } else if constexpr (kIsComplex<T>) {
      T start[] = {H(begin, begin) - trailingValues(H, last).sigma, H(last, begin)};
      chase<2>(H, Z, begin, start, {begin, end}, active);
    }
  }
  return true;
}

template bool smallHessenbergQr(DenseView<double>, DenseView<double>, Range);
template bool smallHessenbergQr(DenseView<Complex>, DenseView<Complex>, Range);

}  // namespace eigenpack::dense
