#include "dense/small_schur.h"

#include "dense/francis.h"

extern "C" void dlanv2_(double& a, double& b, double& c, double& d, double& re1, double& im1, double& re2, double& im2,
                        double& cosine, double& sine);

namespace eigenpack::dense {
namespace {

using Matrix = DenseView<double>;

// The shifts are σ and its conjugate: the trailing block's values if complex, and else twice the one nearer the corner.
Complex shiftOf(Matrix H, int last, bool exceptional) {
  if (exceptional) {
    const double size = std::abs(H(last, last - 1)) + std::abs(H(last - 1, last - 2));
    return {H(last, last) + 0.75 * size, 0.66 * size};
  }
  const double half = (H(last - 1, last - 1) - H(last, last)) / 2;
  const double discriminant = half * half + H(last, last - 1) * H(last - 1, last),
               root = std::sqrt(std::abs(discriminant));
  if (discriminant < 0) return {H(last, last) + half, root};
  return H(last, last) + (half - std::copysign(root, half));
}

// Reflects rows and columns from k on, with x either the start of a bulge or the bulge itself, in column k − 1.
template <int Length>
void chase(Matrix H, Matrix Z, int k, double* x, Range block, Range active) {
  const Reflector<Length> reflector(x);
  reflector.reduce(x);
  reflector.applyToRows(H, k, {k, H.cols});
  reflector.applyToColumns(H, k, {0, std::min(k + 4, block.end)});
  reflector.applyToColumns(Z, k, active);
}

void francisStep(Matrix H, Matrix Z, Range block, Range active, Complex shift) {
  const int k = block.begin;
  chase<3>(H, Z, k, firstColumn(H, k, shift, std::conj(shift)).data(), block, active);
  for (int i = k + 1; i + 2 < block.end; ++i) chase<3>(H, Z, i, &H(i, i - 1), block, active);
  chase<2>(H, Z, block.end - 2, &H(block.end - 2, block.end - 3), block, active);
}

// Makes the 2×2 block at row k triangular if its values are real, and otherwise gives it equal diagonal entries.
void standardize(Matrix H, Matrix Z, int k, Range active) {
  double unused[4], cosine, sine;
  dlanv2_(H(k, k), H(k, k + 1), H(k + 1, k), H(k + 1, k + 1), unused[0], unused[1], unused[2], unused[3], cosine, sine);
  const auto rotate = [&](double& x, double& y) { x = cosine * x + sine * std::exchange(y, cosine * y - sine * x); };
  for (int j = k + 2; j < H.cols; ++j) rotate(H(k, j), H(k + 1, j));
  for (int i = 0; i < k; ++i) rotate(H(i, k), H(i, k + 1));
  for (int i = active.begin; i < active.end && isWanted(Z); ++i) rotate(Z(i, k), Z(i, k + 1));
}

}  // namespace

void smallHessenberg(Matrix A, Matrix Q, Range active) {
  require(A.rows <= kSmallHessenbergOrder, "a small matrix");
  setIdentity(Q);
  for (int k = active.begin + 1; k + 1 < active.end; ++k) {
    const Reflector<0> reflector(&A(k, k - 1), active.end - k);
    reflector.reduce(&A(k, k - 1));
    reflector.applyToRows(A, k, {k, A.cols});
    reflector.applyToColumns(A, k, {0, active.end});
    reflector.applyToColumns(Q, k, {active.begin + 1, active.end});
  }
}

bool smallHessenbergQr(Matrix H, Matrix Z, Range active) {
  for (int end = active.end, steps = 0; end > active.begin;) {
    const int begin = startOfBlock(H, end, active);
    if (end - begin > 2) {
      if (++steps == 30) return false;
      francisStep(H, Z, {begin, end}, active, shiftOf(H, end - 1, steps % 10 == 0));
    } else {
      if (end - begin == 2) standardize(H, Z, begin, active);
      end = begin;
      steps = 0;
    }
  }
  return true;
}

}  // namespace eigenpack::dense
