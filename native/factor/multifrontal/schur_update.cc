// A product of packed tiles, after Goto and van de Geijn (2008). The BLAS has no such product for a triangle with a D
// between its factors, and its speed would be that of whichever library is installed.
//
// There is one kernel, which is real: a complex Y -= A B is Y -= [A, iA] [Re B; Im B] on interleaved rows.
#include "factor/multifrontal/schur_update.h"

#include "core/job.h"
#include "vectors/simd.h"

namespace eigenpack::factor::multifrontal {
namespace {

// In doubles. A tile of the result fills AVX-512's registers, and a tile of A half of a first-level cache.
constexpr int kRows = 24, kColumns = 8, kDepth = 128;
constexpr int kStrip = 8 * kColumns;  // the columns that one thread updates at a time

// Y -= A B, for one packed tile A and packed tiles B. Y has up to kRows rows.
struct SubtractTiles {
  template <int W>
  EIGENPACK_INLINE static void run(int depth, const double* A, const double* B, Columns<double> Y) {
    constexpr int kWidth = W == 8 ? kColumns : kColumns / 2;
    for (int j = 0; j < Y.cols; j += kWidth) {
      const double* b = B + j / kColumns * kColumns * depth + j % kColumns;
      for (int i = 0; i < Y.rows; i += 3 * W) {
        const auto part = Y.rowRange(i, std::min(3 * W, Y.rows - i)).columns(j, std::min(kWidth, Y.cols - j));
        inRegisters<W, kWidth>(depth, A + i, b, part);
      }
    }
  }

  template <int W, int Width>
  EIGENPACK_INLINE static void inRegisters(int depth, const double* a, const double* b, Columns<double> Y) {
    using Vector = typename vectors::Lanes<W>::Vector;
    using Loose = typename vectors::Lanes<W>::Unaligned;
    for (int j = 0; j < Y.cols; ++j) {
      for (int i = 0; i <= 3 * W; i += 8) __builtin_prefetch(Y.column(j) + i, 1);
    }
    Vector sums[Width][3] = {};
    for (int p = 0; p < depth; ++p, a += kRows, b += kColumns) {
      const Loose* column = reinterpret_cast<const Loose*>(a);
      const Vector a0 = column[0], a1 = column[1], a2 = column[2];
#pragma GCC unroll 8
      for (int j = 0; j < Width; ++j) sums[j][0] += a0 * b[j], sums[j][1] += a1 * b[j], sums[j][2] += a2 * b[j];
    }
#pragma GCC unroll 8
    for (int j = 0; j < Width; ++j) {
      if (j >= Y.cols) break;
      if (Y.rows == 3 * W) {
        Loose* y = reinterpret_cast<Loose*>(Y.column(j));
        y[0] -= sums[j][0], y[1] -= sums[j][1], y[2] -= sums[j][2];
      } else {
        double edge[3 * W];
        Loose* spilled = reinterpret_cast<Loose*>(edge);
        spilled[0] = sums[j][0], spilled[1] = sums[j][1], spilled[2] = sums[j][2];
        for (int i = 0; i < Y.rows; ++i) Y(i, j) -= edge[i];
      }
    }
  }
};

int tilesIn(int length, int tile) { return (length + tile - 1) / tile; }

template <class T>
class Update {
 public:
  static constexpr int kParts = sizeof(T) / sizeof(double), kHeight = kRows / kParts;

  Update(Front<T>& front, Symmetry symmetry, Range pivots, Range columns)
      : front_(front),
        F_(front.values),
        symmetry_(symmetry),
        pivots_(pivots),
        columns_(columns),
        depth_(kParts * pivots.size()),
        tiles_(tilesIn(F_.rows - columns.begin, kHeight)) {
    const size_t forA = static_cast<size_t>(tiles_) * kRows * depth_;
    const size_t size = forA + static_cast<size_t>(columns.size() + kColumns) * depth_;
    if (front.packed.size() < size) front.packed = Buffer<double>(2 * size);
    A_ = front.packed.data();
    B_ = A_ + forA;
  }

  void run() {
    const int strips = tilesIn(columns_.size(), kStrip);
    if (strips < 3) {
      for (int tile = 0; tile < tiles_; ++tile) packRows(tile);
      for (int strip = 0; strip < strips; ++strip) updateStrip(strip);
      return;
    }
    checkpoint();
    constexpr int kRun = 8;
    parallelFor(tilesIn(tiles_, kRun), [&](int run) {
      for (int tile = run * kRun; tile < std::min(tiles_, (run + 1) * kRun); ++tile) packRows(tile);
    });
    parallelFor(strips, [&](int strip) { updateStrip(strip); });
  }

 private:
  void packRows(int tile) const {
    const int top = columns_.begin + tile * kHeight, count = std::min(kHeight, F_.rows - top);
    T* out = reinterpret_cast<T*>(A_ + static_cast<size_t>(tile) * kRows * depth_);
    for (int p = pivots_.begin; p < pivots_.end; ++p, out += kRows) {
      const T* l = &F_(top, p);
      if (count == kHeight) {
        for (int i = 0; i < kHeight; ++i) out[i] = l[i];
      } else {
        for (int i = 0; i < kHeight; ++i) out[i] = i < count ? l[i] : T{};
      }
      if constexpr (kIsComplex<T>) {
        for (int i = 0; i < kHeight; ++i) out[kHeight + i] = {-out[i].imag(), out[i].real()};
      }
    }
  }

  void packColumns(Range strip, double* out) const {
    for (int left = strip.begin; left < strip.end; left += kColumns) {
      for (int p = pivots_.begin; p < pivots_.end; ++p, out += kParts * kColumns) {
        for (int j = 0; j < kColumns; ++j) {
          const T entry = left + j < strip.end ? multiplier(front_, symmetry_, p, left + j) : T{};
          out[j] = std::real(entry);
          if constexpr (kIsComplex<T>) out[kColumns + j] = entry.imag();
        }
      }
    }
  }

  void updateStrip(int number) const {
    const int skipped = number * kStrip, left = columns_.begin + skipped;
    const Range strip{left, std::min(left + kStrip, columns_.end)};
    double* const B = B_ + static_cast<size_t>(skipped) * depth_;
    packColumns(strip, B);
    for (int tile = skipped / kHeight; tile < tiles_; ++tile) {
      const int top = columns_.begin + tile * kHeight, count = std::min(kHeight, F_.rows - top);
      const Columns<double> Y(reinterpret_cast<double*>(&F_(top, left)), kParts * count,
                              std::min(strip.end, top + count) - left, kParts * F_.stride);
      vectors::vectorized<SubtractTiles>(depth_, A_ + static_cast<size_t>(tile) * kRows * depth_, B, Y);
    }
  }

  const Front<T>& front_;
  const Columns<T> F_;
  const Symmetry symmetry_;
  const Range pivots_, columns_;
  const int depth_, tiles_;
  double *A_, *B_;
};

}  // namespace

template <class T>
void updateSchurComplement(Front<T>& front, Symmetry symmetry, Range pivots, Range columns) {
  const Columns<T> F = front.values;
  if (pivots.size() == 0 || columns.size() == 0) return;
  // Too few rows for a tile.
  if (F.rows - columns.begin < Update<T>::kHeight / 2) {
    for (int j = columns.begin; j < columns.end; ++j) {
      for (int p = pivots.begin; p < pivots.end; ++p) {
        const T c = multiplier(front, symmetry, p, j);
        for (int i = j; i < F.rows; ++i) F(i, j) -= times(F(i, p), c);
      }
    }
    return;
  }
  const int passes = tilesIn(pivots.size(), kDepth / Update<T>::kParts), each = tilesIn(pivots.size(), passes);
  for (int p = pivots.begin; p < pivots.end; p += each) {
    Update<T>(front, symmetry, {p, std::min(p + each, pivots.end)}, columns).run();
  }
}

template void updateSchurComplement(Front<double>&, Symmetry, Range, Range);
template void updateSchurComplement(Front<Complex>&, Symmetry, Range, Range);

}  // namespace eigenpack::factor::multifrontal
