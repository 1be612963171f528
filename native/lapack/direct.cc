#include "lapack/direct.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <limits>
#include <utility>

#include "core/error.h"

namespace eigenpack::lapack {
namespace {

using enum ArrayPlan::Flag;

constexpr size_t kLine = 64;

size_t elementBytes(const ArrayPlan& array) { return (array.type == NumberType::Double ? 8 : 4) * array.width; }
size_t elementsOf(const ArrayPlan& array) { return static_cast<size_t>(array.run) * array.count; }

size_t spanBytes(const ArrayPlan& array) {
  return ((array.count - size_t{1}) * array.ld + array.run) * elementBytes(array);
}

// Sizes order as their bit patterns do, with NaN above all. So one integer sum tests each number, which vectorizes.
template <class Real, class Bits>
bool allWithin(const std::byte* data, size_t run, size_t count, size_t ld, double bound) {
  constexpr Bits kSize = std::numeric_limits<Bits>::max() >> 1;
  const Bits headroom = kSize - std::bit_cast<Bits>(static_cast<Real>(bound));
  Bits carries = 0;
  const auto test = [&, numbers = reinterpret_cast<const Real*>(data)](size_t p) {
    carries |= (std::bit_cast<Bits>(numbers[p]) & kSize) + headroom;
  };
  if (run <= 2) {
    // A diagonal, for which starting a vector loop at each element would be most of the work.
    for (size_t j = 0; j < count && run > 0; ++j) test(j * ld), test(j * ld + run - 1);
  } else {
    for (size_t j = 0; j < count; ++j) {
      for (size_t i = 0; i < run; ++i) test(j * ld + i);
    }
  }
  return carries <= kSize;
}

bool isBounded(const ArrayPlan& array, const std::byte* data, size_t run, size_t count, size_t ld) {
  if (run == ld) run *= std::exchange(count, 1);
  const auto scan = array.type == NumberType::Double ? allWithin<double, uint64_t> : allWithin<float, uint32_t>;
  return scan(data, run * array.width, count, ld * array.width, array.bound);
}

// Compares run by run, since blocks of one matrix interleave without touching.
bool overlap(const ArrayPlan& a, const std::byte* aData, const ArrayPlan& b, const std::byte* bData) {
  auto p = reinterpret_cast<uintptr_t>(aData), q = reinterpret_cast<uintptr_t>(bData);
  const uintptr_t aEnd = p + spanBytes(a), bEnd = q + spanBytes(b);
  if (aEnd <= q || bEnd <= p) return false;
  if (a.is(Workspace) || b.is(Workspace)) return true;
  while (p < aEnd && q < bEnd) {
    if (p + a.run * elementBytes(a) <= q) {
      p += std::max(1, a.ld) * elementBytes(a);
    } else if (q + b.run * elementBytes(b) <= p) {
      q += std::max(1, b.ld) * elementBytes(b);
    } else {
      return true;
    }
  }
  return false;
}

// Between the caller's array and its copy, which has the same spacing unless it is transposed.
template <class Real, size_t Width>
void transferAs(const ArrayPlan& array, std::byte* user, std::byte* own, bool inward) {
  const size_t run = array.run, count = array.count, ld = array.ld;
  const size_t along = array.is(Transposed) ? count : 1, across = array.is(Transposed) ? 1 : ld;
  const bool conjugated = array.is(Conjugated);
  for (size_t j = 0; j < count; ++j) {
    Real* theirs = reinterpret_cast<Real*>(user) + j * ld * Width;
    Real* ours = reinterpret_cast<Real*>(own) + j * across * Width;
    for (size_t i = 0; i < run; ++i, theirs += Width, ours += along * Width) {
      Real* to = inward ? ours : theirs;
      std::memcpy(to, inward ? theirs : ours, Width * sizeof(Real));
      if (Width == 2 && conjugated) to[Width - 1] = -to[Width - 1];
    }
  }
}

void transfer(const ArrayPlan& array, std::byte* user, std::byte* own, bool inward) {
  if (!array.is(Transposed | Conjugated) && array.run == array.ld) {
    std::memcpy(inward ? own : user, inward ? user : own, spanBytes(array));
  } else if (array.type == NumberType::Double) {
    (array.width == 2 ? transferAs<double, 2> : transferAs<double, 1>)(array, user, own, inward);
  } else {
    (array.width == 2 ? transferAs<float, 2> : transferAs<float, 1>)(array, user, own, inward);
  }
}

class DirectCall {
 public:
  DirectCall(Plan& plan, std::span<const Given> given, std::span<std::byte> block)
      : frame_(plan.frame),
        plans_(plan.arrays.data(), given.size()),
        given_(given),
        free_(block),
        addresses_(plan.addresses) {
    std::fill_n(addresses_.begin(), std::min<size_t>(frame_.count, kMaxArguments), nullptr);
  }

  std::optional<Rejection> run() {
    if (!arraysFit() || !contentsPass() || !placeArrays() || !askLengths() || !placeWorkspaces()) return {};
    for (const ArrayPlan& array : plans_) {
      if (array.is(Zeroed)) std::memset(addresses_[array.position], 0, spanBytes(array));
    }
    Rejection rejection = callFortran(frame_, addresses_);
    if (rejection.position) return rejection;
    if (deferred_ && !solutionIsFinite()) return {};
    deliver();
    return rejection;
  }

 private:
  static bool isPassed(const ArrayPlan& array) { return !array.is(Absent) && array.run > 0; }
  std::byte* addressOf(const ArrayPlan& array) const { return static_cast<std::byte*>(addresses_[array.position]); }
  int& lengthAfter(const ArrayPlan& array) { return *reinterpret_cast<int*>(&frame_.slots[array.position + 1]); }

  bool arraysFit() {
    for (size_t k = 0; k < plans_.size(); ++k) {
      const ArrayPlan& array = plans_[k];
      require(static_cast<size_t>(array.position) + 1 < kMaxArguments, "an array's place in the list");
      if (!isPassed(array)) continue;
      const Given& user = given_[k];
      if (user.bytes < spanBytes(array) || (array.is(Trusted) && user.shared)) return false;
      for (size_t other = 0; other < k; ++other) {
        if (!isPassed(plans_[other]) || !(array.is(Written) || plans_[other].is(Written))) continue;
        if (overlap(array, user.data, plans_[other], given_[other].data)) return false;
      }
      if (array.is(Written)) writtenBytes_ += spanBytes(array);
    }
    return true;
  }

  // Scanning a factor takes as long as a solve with it. But a NaN or an infinity off its diagonal shows in any solution
  // that it affects, so for few right sides the solve runs on a copy of them, and that is scanned instead.
  bool contentsPass() {
    for (size_t k = 0; k < plans_.size(); ++k) {
      const ArrayPlan& array = plans_[k];
      if (!array.is(Bounded)) continue;
      const std::byte* data = given_[k].data;
      const bool defer = array.is(Factor) && 2 * writtenBytes_ < std::min(spanBytes(array) / 2, free_.size());
      deferred_ |= defer;
      const bool passes = defer ? isBounded(array, data + array.first * elementBytes(array), 1, array.count, array.step)
                                : isBounded(array, data, array.run, array.count, array.ld);
      if (!passes) return false;
    }
    return true;
  }

  bool solutionIsFinite() const {
    return std::all_of(plans_.begin(), plans_.end(), [this](const ArrayPlan& array) {
      if (!array.is(Written) || !array.is(Bounded)) return true;
      return isBounded(array, addressOf(array), array.run, array.count, array.is(Transposed) ? array.run : array.ld);
    });
  }

  // Each piece has a margin in front: after an overflow, ?stebz writes to element 0. Null if the block is used up.
  std::byte* take(size_t bytes) {
    const size_t size = kLine + (bytes + kLine - 1) / kLine * kLine;
    if (size > free_.size()) return nullptr;
    return std::exchange(free_, free_.subspan(size)).data() + kLine;
  }

  bool placeZeros(const ArrayPlan& array, size_t elements) {
    std::byte* const own = take(elements * elementBytes(array));
    if (own) std::memset(own, 0, elements * elementBytes(array));
    return (addresses_[array.position] = own);
  }

  bool placeArrays() {
    for (size_t k = 0; k < plans_.size(); ++k) {
      const ArrayPlan& array = plans_[k];
      if (array.is(Workspace)) continue;
      if (array.is(Absent)) {
        if (!placeZeros(array, array.spare)) return false;
        continue;
      }
      const Given& user = given_[k];
      const size_t spare = array.spare * elementBytes(array);
      const bool cramped = spare > 0 && user.bytes - spanBytes(array) + user.bytesAfter < spare;
      std::byte* data = user.data;
      if (cramped || array.is(Transposed | Conjugated) || (deferred_ && array.is(Written))) {
        const size_t bytes = array.is(Transposed) ? elementsOf(array) * elementBytes(array) : spanBytes(array);
        if (!(data = take(bytes + spare))) return false;
        transfer(array, user.data, data, true);
      }
      addresses_[array.position] = data;
    }
    return true;
  }

  // The workspace query.
  bool askLengths() {
    if (std::none_of(plans_.begin(), plans_.end(), [](const ArrayPlan& array) { return array.is(Queried); })) {
      return true;
    }
    std::array<int, kMaxArrays> least;
    for (size_t k = 0; k < plans_.size(); ++k) {
      if (plans_[k].is(Workspace) && !placeZeros(plans_[k], plans_[k].spare)) return false;
      if (plans_[k].is(Sized)) least[k] = std::exchange(lengthAfter(plans_[k]), -1);
    }
    if (callFortran(frame_, addresses_).position) return false;
    for (size_t k = 0; k < plans_.size(); ++k) {
      const ArrayPlan& array = plans_[k];
      if (!array.is(Sized)) continue;
      const void* answer = addressOf(array);
      const double asked = !array.is(Queried)                 ? 0
                           : array.type == NumberType::Double ? *static_cast<const double*>(answer)
                           : array.type == NumberType::Single ? *static_cast<const float*>(answer)
                                                              : *static_cast<const int*>(answer);
      lengthAfter(array) = asked > least[k] ? static_cast<int>(std::min<double>(asked, free_.size())) : least[k];
    }
    return true;
  }

  bool placeWorkspaces() {
    return std::all_of(plans_.begin(), plans_.end(), [this](const ArrayPlan& array) {
      if (!array.is(Workspace)) return true;
      return placeZeros(array, static_cast<size_t>(array.is(Sized) ? lengthAfter(array) : array.ld) + array.spare);
    });
  }

  void deliver() const {
    for (size_t k = 0; k < plans_.size(); ++k) {
      const ArrayPlan& array = plans_[k];
      if (!isPassed(array) || !array.is(Written)) continue;
      std::byte* const own = addressOf(array);
      if (array.is(Workspace)) {
        const size_t size = elementBytes(array);
        std::memcpy(given_[k].data, own + array.first * size, std::min(array.step, array.run) * size);
      } else if (own != given_[k].data) {
        transfer(array, given_[k].data, own, false);
      }
    }
  }

  Frame& frame_;
  std::span<const ArrayPlan> plans_;
  std::span<const Given> given_;
  std::span<std::byte> free_;
  Addresses& addresses_;
  size_t writtenBytes_ = 0;
  bool deferred_ = false;
};

}  // namespace

std::optional<Rejection> callDirectly(Plan& plan, std::span<const Given> given, std::span<std::byte> block) {
  require(given.size() <= kMaxArrays, "the arrays fit in a plan");
  return DirectCall(plan, given, block).run();
}

}  // namespace eigenpack::lapack
