// The lower triangle of a Hermitian matrix, laid out so that a pass over it reads one stream of whole cache lines.
#pragma once

#include <algorithm>

#include "core/buffer.h"
#include "core/pages.h"
#include "dense/lanes.h"

namespace eigenpack::dense {

inline constexpr int kChunkRows = 8;

// Consecutive entries of a column, with the real parts apart from the imaginary ones.
template <class T>
struct Chunk {
  double parts[kIsComplex<T> ? 2 : 1][kChunkRows];

  EIGENPACK_INLINE T get(int i) const {
    if constexpr (kIsComplex<T>) {
      return {parts[0][i], parts[1][i]};
    } else {
      return parts[0][i];
    }
  }

  EIGENPACK_INLINE void set(int i, T x) {
    parts[0][i] = std::real(x);
    if constexpr (kIsComplex<T>) parts[1][i] = x.imag();
  }

  template <int W>
  EIGENPACK_INLINE LanesOf<T, W> load(int i) const {
    if constexpr (kIsComplex<T>) {
      return {RealLanes<W>::load(parts[0] + i), RealLanes<W>::load(parts[1] + i)};
    } else {
      return RealLanes<W>::load(parts[0] + i);
    }
  }

  template <class Lanes>
  EIGENPACK_INLINE void store(int i, const Lanes& x) {
    real(x).store(parts[0] + i);
    if constexpr (kIsComplex<T>) x.im.store(parts[1] + i);
  }
};

// A column whose chunks are `Step` apart.
template <class T, int Step = 1>
struct ChunkedColumn {
  Chunk<T>* chunks;

  // The chunk that holds row i.
  EIGENPACK_INLINE Chunk<T>& at(unsigned i) const { return chunks[size_t{i / kChunkRows} * Step]; }
  EIGENPACK_INLINE T get(unsigned i) const { return at(i).get(i % kChunkRows); }
  EIGENPACK_INLINE void set(unsigned i, T x) const { at(i).set(i % kChunkRows, x); }

  // Rows i to i + W − 1, where W divides i.
  template <int W>
  EIGENPACK_INLINE LanesOf<T, W> load(unsigned i) const {
    return at(i).template load<W>(W == kChunkRows ? 0 : i % kChunkRows);
  }
  template <int W>
  EIGENPACK_INLINE void store(unsigned i, const LanesOf<T, W>& x) const {
    at(i).store(W == kChunkRows ? 0 : i % kChunkRows, x);
  }
};

// The first row of the chunk that holds row i.
inline int chunkStart(int i) { return i & -kChunkRows; }

// A strip is a few columns with their chunks interleaved, from the chunk that holds their diagonal entries down. The
// matrix is padded with zeros to whole chunks.
template <class T>
class Strips {
 public:
  // The columns of a strip: as many as the registers have room for the factors of.
  static constexpr int kWidth = kIsComplex<T> ? 2 : 4;
  using Column = ChunkedColumn<T, kWidth>;

  Strips() = default;
  explicit Strips(int n) : rows_(chunkStart(n + kChunkRows - 1)), chunks_(chunksBefore(rows_)), data_(chunks_.data()) {
    mapPagesOnTeam(data_, chunks_.bytes());
  }

  int rows() const { return rows_; }

  // It has the rows from chunkStart(j) on.
  EIGENPACK_INLINE Column column(int j) const {
    const size_t top = chunkStart(j), above = top / kChunkRows, height = rows_ / kChunkRows - above;
    return {data_ + (chunksBefore(top) + (j % kChunkRows / kWidth * height - above) * kWidth + j % kWidth)};
  }

  // The columns of the strip that starts at column j.
  struct Strip {
    Chunk<T>* chunks;
    EIGENPACK_INLINE Column operator[](int c) const { return {chunks + c}; }
  };
  EIGENPACK_INLINE Strip strip(int j) const { return {column(j).chunks}; }

 private:
  // For a j that starts a chunk.
  size_t chunksBefore(size_t j) const { return j * (size_t{2} * rows_ + kChunkRows - j) / (2 * kChunkRows); }

  int rows_ = 0;
  Buffer<Chunk<T>> chunks_;
  Chunk<T>* data_ = nullptr;
};

}  // namespace eigenpack::dense
