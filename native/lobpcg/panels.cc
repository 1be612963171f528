// The dense kernels are real. A complex column is two real ones, and a complex coefficient a real 2×2 matrix.
#include "lobpcg/panels.h"

#include <cstring>
#include <iterator>

#include "core/error.h"
#include "multigrid/row_products.h"
#include "multigrid/sparse.h"
#include "vectors/simd.h"
#include "vectors/vectors.h"

namespace eigenpack::lobpcg {
namespace {

constexpr int kChunkSize = kChunk * kLanes;
constexpr int kSums = 5;  // the fields of Measures

int chunksOf(int rows) { return (rows - 1) / kChunk + 1; }

// The doubles of a panel. The kernels prefetch one chunk beyond the last.
size_t lengthOf(int rows) { return size_t{kChunkSize} * (chunksOf(rows) + 1); }

// Shares the chunks among the team. Sums are kept for each part and added in order, so threads do not change them.
multigrid::Ranges partsOf(int rows) { return {chunksOf(rows), 8, 32}; }

void check(const Image& image, int rows, bool complex) {
  requireRows({image.panel}, rows);
  if (!image.matrix) return;
  const operators::Matrix& M = **image.matrix;
  require(M.rows() == rows && M.cols() == rows && M.pattern() && (complex || !M.isComplex()), "a matrix that fits");
}

// A chunk of an image, which is put in `room` unless it exists already.
const double* chunkOf(const Image& image, int chunk, double* room) {
  const int first = chunk * kChunk, count = std::min(kChunk, image.panel->rows() - first);
  if (!image.matrix) {
    const double* rows = image.panel->row(first);
    if (image.factor == 1) return rows;
    for (int p = 0; p < kChunkSize; ++p) room[p] = image.factor * rows[p];
    return room;
  }
  (*image.matrix)->visit([&]<class Storage>(const Storage& M) {
    if constexpr (requires { M.pattern; }) {
      const multigrid::SparseRows<double> rows{M.pattern->indptr.data(), M.pattern->indices.data(),
                                               reinterpret_cast<const double*>(M.values.data()), M.pattern->count(),
                                               kIsComplex<typename Storage::Scalar>};
      multigrid::multiplyRows<double, kLanes>(rows, first, count, {image.factor, image.panel->row(0)}, room);
    }
  });
  std::fill(room + count * kLanes, room + kChunkSize, 0);
  return room;
}

// The sums of a tile stay in registers: kHeight rows of one panel, or of two with AVX-512.
template <int W>
struct Tile {
  using Vector = typename vectors::Lanes<W>::Vector;
  using Loose = typename vectors::Lanes<W>::Unaligned;
  static constexpr int kVectors = kLanes / W, kHeight = W;

  // Adds the products of the chunk v with N chunks y to kLanes rows of G. Meanwhile it fetches the chunk after v.
  template <int N>
  EIGENPACK_INLINE static void addProducts(const double* v, const double* const* y, double* G, size_t stride) {
    for (int top = 0; top < kLanes; top += kHeight) {
      Vector sums[kHeight][N * kVectors] = {};
      for (int i = 0; i < kChunk; ++i) {
        __builtin_prefetch(v + kChunkSize + kLanes * i, 0, 2);
        Vector row[N * kVectors];
        for (int k = 0; k < N * kVectors; ++k) {
          row[k] = reinterpret_cast<const Loose*>(y[k / kVectors] + kLanes * i)[k % kVectors];
        }
        for (int h = 0; h < kHeight; ++h) {
          for (int k = 0; k < N * kVectors; ++k) sums[h][k] += row[k] * v[kLanes * i + top + h];
        }
      }
#pragma GCC unroll 8
      for (int h = 0; h < kHeight; ++h) {
        for (int k = 0; k < N * kVectors; ++k) reinterpret_cast<Loose*>(G + (top + h) * stride)[k] += sums[h][k];
      }
    }
  }

  // Makes N chunks of y, which follow each other, from the chunks v and some columns of C.
  template <int N>
  EIGENPACK_INLINE static void combine(std::span<const double* const> v, const double* C, size_t stride, double* y) {
    for (int top = 0; top < kChunk; top += kHeight) {
      Vector sums[kHeight][N * kVectors] = {};
      const double* c = C;
      for (const double* chunk : v) {
        const double* rows = chunk + kLanes * top;
#pragma GCC unroll 1
        for (int lane = 0; lane < kLanes; ++lane, c += stride) {
          __builtin_prefetch(rows + kChunkSize + kLanes * (lane % kHeight), 0, 2);
          for (int h = 0; h < kHeight; ++h) {
            for (int k = 0; k < N * kVectors; ++k) {
              sums[h][k] += reinterpret_cast<const Loose*>(c)[k] * rows[kLanes * h + lane];
            }
          }
        }
      }
#pragma GCC unroll 8
      for (int h = 0; h < kHeight; ++h) {
        for (int k = 0; k < N * kVectors; ++k) {
          reinterpret_cast<Loose*>(y + k / kVectors * kChunkSize + kLanes * (top + h))[k % kVectors] = sums[h][k];
        }
      }
    }
  }
};

using Chunks = std::vector<const double*>;

// G is stored by rows, and so is C below.
struct AddProducts {
  template <int W>
  EIGENPACK_INLINE static void run(const Chunks& V, const Chunks& Y, double* G) {
    const size_t stride = kLanes * Y.size();
    for (const double* v : V) {
      size_t j = 0;
      if constexpr (W == 8) {
        for (; j + 2 <= Y.size(); j += 2) Tile<W>::template addProducts<2>(v, &Y[j], G + kLanes * j, stride);
      }
      for (; j < Y.size(); ++j) Tile<W>::template addProducts<1>(v, &Y[j], G + kLanes * j, stride);
      G += kLanes * stride;
    }
  }
};

struct Combine {
  template <int W>
  EIGENPACK_INLINE static void run(const Chunks& V, const double* C, size_t panels, double* Y) {
    size_t j = 0;
    if constexpr (W == 8) {
      for (; j + 2 <= panels; j += 2)
        Tile<W>::template combine<2>(V, C + kLanes * j, kLanes * panels, Y + kChunkSize * j);
    }
    for (; j < panels; ++j) Tile<W>::template combine<1>(V, C + kLanes * j, kLanes * panels, Y + kChunkSize * j);
  }
};

struct Residuals {
  template <int W>
  EIGENPACK_INLINE static void run(const double* x, const double* Ax, const double* Bx, const double* thetas,
                                   std::span<const double> weights, double* r, double* totals) {
    using Vector = typename Tile<W>::Vector;
    using Loose = typename Tile<W>::Loose;
    for (int lane = 0; lane < kLanes; lane += W) {
      const Vector theta = *reinterpret_cast<const Loose*>(thetas + lane);
      Vector sums[kSums] = {};
      for (size_t i = 0, p = lane; i < kChunk; ++i, p += kLanes) {
        const Vector own = *reinterpret_cast<const Loose*>(x + p), mass = *reinterpret_cast<const Loose*>(Bx + p);
        const Vector residual = *reinterpret_cast<const Loose*>(Ax + p) - theta * mass;
        const Vector weighted = own * (i < weights.size() ? weights[i] : 0);
        *reinterpret_cast<Loose*>(r + p) = residual;
        sums[0] += residual * residual, sums[1] += own * residual, sums[2] += mass * mass;
        sums[3] += own * own, sums[4] += weighted * weighted;
      }
      for (int s = 0; s < kSums; ++s) *reinterpret_cast<Loose*>(totals + kLanes * s + lane) += sums[s];
    }
  }
};

// The total of what body(first, end, sums) adds to `size` zeros, for each range of chunks.
template <class Body>
std::vector<double> sumOverParts(int rows, size_t size, const Body& body) {
  const auto parts = partsOf(rows);
  std::vector<Buffer<double>> sums(parts.parts());
  parts.each([&](int part, int first, int end) {
    checkpoint();
    sums[part] = Buffer<double>(size);
    body(first, end, sums[part].data());
  });
  std::vector<double> total(size);
  for (const auto& part : sums) {
    for (size_t p = 0; p < size; ++p) total[p] += part[p];
  }
  return total;
}

}  // namespace

Block Panel::create(int rows, int count) {
  require(rows > 0 && count >= 0, "panels that are not empty");
  const auto all = std::make_shared<Buffer<double>>(lengthOf(rows) * count);
  Block block;
  for (int j = 0; j < count; ++j) {
    block.push_back(std::make_shared<Panel>(rows, std::shared_ptr<double>(all, all->data() + lengthOf(rows) * j)));
  }
  return block;
}

size_t Panel::bytes() const { return lengthOf(rows_) * sizeof(double); }

void Panel::fillRandom(int lanes, int seed, int stream) {
  require(lanes >= 0 && lanes <= kLanes, "lanes of a panel");
  partsOf(rows_).each([&](int part, int first, int end) {
    const int top = first * kChunk, count = std::min(rows_ - top, (end - first) * kChunk);
    vectors::fillRandom(count * kLanes, row(top), seed, (uint64_t(stream) << 32) + part);
    for (int i = top; lanes < kLanes && i < top + count; ++i) std::fill(row(i) + lanes, row(i + 1), 0);
  });
}

template <class T>
void Panel::read(DenseView<T> X) {
  require(X.rows == rows_ && X.cols <= kColumns<T>, "columns that fit the panel");
  multigrid::forEachRow(rows_, [&](int i) {
    for (int j = 0; j < X.cols; ++j) X(i, j) = reinterpret_cast<const T*>(row(i))[j];
  });
}

template <class T>
void Panel::write(DenseView<T> X) {
  require(X.rows == rows_ && X.cols <= kColumns<T>, "columns that fit the panel");
  multigrid::forEachRow(rows_, [&](int i) {
    for (int j = 0; j < kColumns<T>; ++j) reinterpret_cast<T*>(row(i))[j] = j < X.cols ? X(i, j) : T{};
  });
}

void requireRows(const Block& block, int rows) {
  for (const auto& panel : block) require(panel->rows() == rows, "panels of one height");
}

template <class T>
void innerProducts(Block V, std::vector<Image> Y, DenseView<T> G) {
  require(!V.empty() && G.rows == kColumns<T> * std::ssize(V) && G.cols == kColumns<T> * std::ssize(Y),
          "an entry for each pair of columns");
  const int rows = V[0]->rows();
  requireRows(V, rows);
  for (const Image& image : Y) check(image, rows, kIsComplex<T>);
  const size_t stride = kLanes * Y.size();
  const auto total = sumOverParts(rows, kLanes * V.size() * stride, [&](int first, int end, double* sums) {
    Buffer<double> room(kChunkSize * Y.size());
    Chunks left(V.size()), right(Y.size());
    for (int chunk = first; chunk < end; ++chunk) {
      for (size_t j = 0; j < V.size(); ++j) left[j] = V[j]->row(chunk * kChunk);
      for (size_t j = 0; j < Y.size(); ++j) right[j] = chunkOf(Y[j], chunk, &room[kChunkSize * j]);
      vectors::vectorized<AddProducts>(left, right, sums);
    }
  });
  for (int j = 0; j < G.cols; ++j) {
    for (int i = 0; i < G.rows; ++i) {
      if constexpr (kIsComplex<T>) {
        const double *re = &total[2 * (i * stride + j)], *im = re + stride;
        G(i, j) = {re[0] + im[1], re[1] - im[0]};
      } else {
        G(i, j) = total[i * stride + j];
      }
    }
  }
}

template <class T>
void combine(Block V, DenseView<T> C, Block Y) {
  require(!V.empty() && C.rows == kColumns<T> * std::ssize(V) && C.cols == kColumns<T> * std::ssize(Y),
          "a coefficient for each pair of columns");
  const int rows = V[0]->rows();
  requireRows(V, rows), requireRows(Y, rows);
  const size_t stride = kLanes * Y.size();
  Buffer<double> real(kLanes * V.size() * stride);
  C.forEach([&](int i, int j, T c) {
    if constexpr (kIsComplex<T>) {
      double *re = &real[2 * (i * stride + j)], *im = re + stride;
      re[0] = im[1] = c.real(), re[1] = c.imag(), im[0] = -c.imag();
    } else {
      real[i * stride + j] = c;
    }
  });
  partsOf(rows).each([&](int, int first, int end) {
    checkpoint();
    Buffer<double> room(kChunkSize * Y.size());
    Chunks sources(V.size());
    for (int chunk = first; chunk < end; ++chunk) {
      for (size_t j = 0; j < V.size(); ++j) sources[j] = V[j]->row(chunk * kChunk);
      vectors::vectorized<Combine>(sources, real.data(), Y.size(), room.data());
      for (size_t j = 0; j < Y.size(); ++j) std::copy_n(&room[kChunkSize * j], kChunkSize, Y[j]->row(chunk * kChunk));
    }
  });
}

Measures residuals(Block X, std::vector<Image> AX, std::vector<Image> BX, std::vector<double> thetas,
                   std::span<const double> weights, Block R) {
  const size_t panels = X.size();
  require(panels > 0 && AX.size() == panels && BX.size() == panels && R.size() == panels, "blocks of one width");
  const int rows = X[0]->rows();
  requireRows(X, rows), requireRows(R, rows);
  for (size_t j = 0; j < panels; ++j) check(AX[j], rows, true), check(BX[j], rows, true);
  require(thetas.size() == kLanes * panels && (weights.empty() || std::ssize(weights) == rows),
          "values and weights that fit");
  const auto total = sumOverParts(rows, kSums * kLanes * panels, [&](int first, int end, double* sums) {
    Buffer<double> room(2 * kChunkSize);
    for (int chunk = first; chunk < end; ++chunk) {
      const int top = chunk * kChunk;
      for (size_t j = 0; j < panels; ++j) {
        const double *Ax = chunkOf(AX[j], chunk, room.data()), *Bx = chunkOf(BX[j], chunk, &room[kChunkSize]);
        vectors::vectorized<Residuals>(X[j]->row(top), Ax, Bx, &thetas[kLanes * j],
                                       weights.subspan(weights.empty() ? 0 : top), R[j]->row(top),
                                       sums + kSums * kLanes * j);
      }
    }
  });
  const auto sum = [&](int s) {
    std::vector<double> lanes;
    for (size_t j = 0; j < panels; ++j)
      std::copy_n(&total[kLanes * (kSums * j + s)], kLanes, std::back_inserter(lanes));
    return lanes;
  };
  return {sum(0), sum(1), sum(2), sum(3), sum(4)};
}

void divideRows(Block R, std::span<const double> a, std::span<const double> b, double shift, Block Z) {
  const int rows = static_cast<int>(a.size());
  require(R.size() == Z.size() && (b.empty() || b.size() == a.size()), "blocks and diagonals that fit");
  requireRows(R, rows), requireRows(Z, rows);
  for (size_t j = 0; j < R.size(); ++j) {
    multigrid::forEachRow(rows, [&, &from = *R[j], &to = *Z[j]](int i) {
      const double factor = 1 / (a[i] + shift * (b.empty() ? 1 : b[i]));
      double row[kLanes];
      for (int k = 0; k < kLanes; ++k) row[k] = from.row(i)[k] * factor;
      std::copy_n(row, kLanes, to.row(i));
    });
  }
}

#define EIGENPACK_INSTANTIATE(T)                                        \
  template void Panel::read(DenseView<T>);                              \
  template void Panel::write(DenseView<T>);                             \
  template void innerProducts(Block, std::vector<Image>, DenseView<T>); \
  template void combine(Block, DenseView<T>, Block)

EIGENPACK_INSTANTIATE(double);
EIGENPACK_INSTANTIATE(Complex);

}  // namespace eigenpack::lobpcg
