#include "operators/strips.h"

#include <array>
#include <atomic>
#include <bit>
#include <climits>
#include <cstring>

#include "core/job.h"
#include "core/team.h"
#include "vectors/simd.h"

namespace eigenpack::operators {
namespace {

constexpr int kHeight = 8;

// The entries that a strip must hold on average to beat compressed rows, and the slices that are sampled for that.
constexpr size_t kLeastFill = 3;
constexpr int kSamples = 256;

// The entries that are worth handing to another thread, and the most that a thread lays out at a time.
constexpr size_t kLeastPart = 12000, kMostPart = 1 << 17;

template <class T>
using Coefficients = std::array<T, kHeight>;

struct Strip {
  int column;  // of its entry in the first row of the slice
  int code;    // which coefficients it has
};

// Calls visit(column, coefficients) for the strips of a slice, from left to right. Returns false, having made no calls,
// if a strip would stick out of the matrix.
template <class T, class Visit>
bool forEachStrip(const Csr<T>& a, int slice, Visit&& visit) {
  if (a.rows - slice * kHeight < kHeight) return false;
  const int *starts = a.pattern->indptr.data() + slice * kHeight, *indices = a.pattern->indices.data();
  int next[kHeight], columns[kHeight];
  for (int i = 0; i < kHeight; ++i) {
    next[i] = starts[i];
    const bool isEmpty = starts[i] == starts[i + 1];
    columns[i] = isEmpty ? INT_MAX : indices[starts[i]] - i;
    if (!isEmpty && (columns[i] < 0 || indices[starts[i + 1] - 1] - i > a.cols - kHeight)) return false;
  }
  for (int column; (column = *std::min_element(columns, columns + kHeight)) != INT_MAX;) {
    Coefficients<T> coefficients{};
    for (int i = 0; i < kHeight; ++i) {
      if (columns[i] != column) continue;
      coefficients[i] = a.values[next[i]++];
      columns[i] = next[i] < starts[i + 1] ? indices[next[i]] - i : INT_MAX;
    }
    visit(column, coefficients);
  }
  return true;
}

template <class T>
int slicesOf(const Csr<T>& a) {
  return a.rows / kHeight + (a.rows % kHeight > 0);
}

// The entries in the slices before this one.
template <class T>
int entriesBefore(const Csr<T>& a, int slice) {
  return a.pattern->indptr[std::min<int64_t>(int64_t{slice} * kHeight, a.rows)];
}

template <class T>
bool hasFullStrips(const Csr<T>& a) {
  size_t entries = 0, strips = 0;
  for (int slice = 0, count = slicesOf(a); slice < count; slice += count / kSamples + 1) {
    const int own = entriesBefore(a, slice + 1) - entriesBefore(a, slice);
    entries += own;
    if (!forEachStrip(a, slice, [&](int, const Coefficients<T>&) { ++strips; })) strips += own;
  }
  return entries > kLeastFill * strips;
}

// Numbers the coefficients of strips. Of those with one hash it remembers the last, so a few may get two numbers.
template <class T>
class Codes {
 public:
  int of(const Coefficients<T>& coefficients) {
    uint64_t words[sizeof coefficients / 8], hash = 0;
    std::memcpy(words, &coefficients, sizeof words);
    for (const uint64_t word : words) hash = std::rotl(hash, 23) + word;
    int& after = recent_[(hash ^ hash >> 32) * 0x9e3779b97f4a7c15 >> (64 - kBits)];
    if (after == 0 || std::memcmp(&table_[after - 1], words, sizeof words) != 0) {
      table_.push_back(coefficients);
      after = static_cast<int>(table_.size());
    }
    return after - 1;
  }

  const std::vector<Coefficients<T>>& table() const { return table_; }

 private:
  static constexpr int kBits = 12;
  std::array<int, 1 << kBits> recent_{};
  std::vector<Coefficients<T>> table_;
};

// One thread's slices. Slice `first` + s has the strips from starts[s] up to starts[s + 1]. One with none is taken from
// the compressed rows.
template <class T>
struct Part {
  int first = 0, end = 0;
  const Coefficients<T>* table = nullptr;
  const Strip* strips = nullptr;
  const int* starts = nullptr;
};

// x is read at more places at once than the processor's own prefetching follows.
EIGENPACK_INLINE void fetchAhead(const void* place, size_t bytes) {
  __builtin_prefetch(reinterpret_cast<void*>(reinterpret_cast<uintptr_t>(place) + bytes));
}

template <class T>
struct PartProduct {
  template <int W>
  EIGENPACK_INLINE static void run(const Csr<T>& a, const Part<T>& part, const T* x, T* y) {
    for (int slice = part.first; slice < part.end; ++slice) {
      const int* starts = part.starts + (slice - part.first);
      if (starts[0] < starts[1]) {
        byStrips<W>(part.strips + starts[0], part.strips + starts[1], part.table, x, y + slice * kHeight);
      } else {
        byRows(a, slice * kHeight, x, y);
      }
    }
  }

  // Two sums run side by side: of odd and even strips, or with the parts of a complex x straight and swapped.
  template <int W>
  EIGENPACK_INLINE static void byStrips(const Strip* strip, const Strip* end, const Coefficients<T>* table, const T* x,
                                        T* y) {
    using Vector = typename vectors::Lanes<W>::Vector;
    using Loose = typename vectors::Lanes<W>::Unaligned;
    constexpr int N = sizeof(Coefficients<T>) / sizeof(Vector);
    Vector one[N] = {}, other[N] = {};
    const auto add = [&](Vector * sum, Strip s) __attribute__((always_inline)) {
      for (size_t line = 0; line < sizeof(Coefficients<T>); line += 64) fetchAhead(x + s.column, 512 + line);
      for (int v = 0; v < N; ++v) {
        const Vector factors = reinterpret_cast<const Loose*>(table + s.code)[v];
        const Vector entries = reinterpret_cast<const Loose*>(x + s.column)[v];
        sum[v] += factors * entries;
        if constexpr (kIsComplex<T>) {
          Vector swapped;
          for (int l = 0; l < W; ++l) swapped[l] = entries[l ^ 1];
          other[v] += factors * swapped;
        }
      }
    };
    for (size_t line = 0; line < 3 * 64; line += 64) fetchAhead(strip, 2048 + line);
    if constexpr (!kIsComplex<T>) {
      for (; end - strip >= 2; strip += 2) add(one, strip[0]), add(other, strip[1]);
    }
    for (; strip < end; ++strip) add(one, *strip);
    for (int v = 0; v < N; ++v) {
      Vector sum = one[v] + other[v];
      for (int l = 0; kIsComplex<T> && l < W; l += 2) {
        sum[l] = one[v][l] - one[v][l + 1], sum[l + 1] = other[v][l] + other[v][l + 1];
      }
      reinterpret_cast<Loose*>(y)[v] = sum;
    }
  }

  static void byRows(const Csr<T>& a, int first, const T* x, T* y) {
    const Pattern& at = *a.pattern;
    for (int i = first; i < a.rows && i - first < kHeight; ++i) {
      T sum = 0;
      for (int p = at.indptr[i]; p < at.indptr[i + 1]; ++p) sum += times(a.values[p], x[at.indices[p]]);
      y[i] = sum;
    }
  }
};

template <class T>
class StripMatrix final : public Operator {
 public:
  // `a` is the storage of `matrix`.
  StripMatrix(std::shared_ptr<Matrix> matrix, const Csr<T>& a, size_t mostBytes)
      : matrix_(std::move(matrix)), a_(a), room_(mostBytes) {
    const size_t grain = std::clamp(a.size() / 128, kLeastPart, kMostPart);
    for (int slice = 0, count = slicesOf(a); slice < count;) {
      Part<T>& part = parts_.emplace_back(Part<T>{slice});
      const int before = entriesBefore(a, slice);
      while (++slice < count && static_cast<size_t>(entriesBefore(a, slice) - before) < grain) continue;
      part.end = slice;
    }
    parallelFor(static_cast<int>(parts_.size()), [&](int p) {
      checkpoint();
      if (fits()) layOut(parts_[p]);
    });
  }

  bool fits() const { return used_ <= room_.size(); }

  int rows() const override { return a_.rows; }
  int cols() const override { return a_.cols; }
  bool isComplex() const override { return kIsComplex<T>; }
  size_t bytes() const override { return used_; }
  void apply(const double* x, double* y) override { multiply(x, y); }
  void apply(const Complex* x, Complex* y) override { multiply(x, y); }

 private:
  void layOut(Part<T>& part) {
    Codes<T> codes;
    std::vector<Strip> strips;
    std::vector<int> starts{0};
    for (int slice = part.first; slice < part.end; ++slice) {
      forEachStrip(a_, slice, [&](int column, const Coefficients<T>& c) { strips.push_back({column, codes.of(c)}); });
      starts.push_back(static_cast<int>(strips.size()));
    }
    part.table = store(codes.table());
    part.strips = store(strips);
    part.starts = store(starts);
  }

  // Copies some items to whole cache lines of the room, unless that is full.
  template <class Item>
  const Item* store(const std::vector<Item>& items) {
    const size_t bytes = (items.size() * sizeof(Item) + 63) / 64 * 64, start = used_.fetch_add(bytes);
    if (start + bytes > room_.size()) return nullptr;
    Item* place = reinterpret_cast<Item*>(room_.data() + start);
    std::ranges::copy(items, place);
    return place;
  }

  template <class V>
  void multiply(const V* x, V* y) {
    if constexpr (std::is_same_v<V, T>) {
      parallelFor(static_cast<int>(parts_.size()),
                  [&](int p) { vectors::vectorized<PartProduct<T>>(a_, parts_[p], x, y); });
    } else {
      matrix_->apply(x, y);
    }
  }

  std::shared_ptr<Matrix> matrix_;
  const Csr<T>& a_;
  Buffer<std::byte> room_;  // only what is used of it is ever touched
  std::atomic<size_t> used_{0};
  std::vector<Part<T>> parts_;
};

}  // namespace

std::shared_ptr<Operator> inStrips(std::shared_ptr<Matrix> matrix, size_t mostBytes) {
  return matrix->visit([&]<class S>(const S& a) -> std::shared_ptr<Operator> {
    using T = typename S::Scalar;
    if constexpr (std::is_same_v<S, Csr<T>>) {
      if (!hasFullStrips(a)) return nullptr;
      if (auto strips = std::make_shared<StripMatrix<T>>(matrix, a, mostBytes); strips->fits()) return strips;
    }
    return nullptr;
  });
}

}  // namespace eigenpack::operators
