#include "factor/superlu_session.h"

#include "core/error.h"
#include "core/job.h"
#include "platform/libraries.h"

namespace eigenpack::factor {
namespace {

using Exit = SuperLuSession::Exit;

thread_local SuperLuSession* session = nullptr;

using Pivot = int(int, double, void*, void*, void*, void*, void*, void*, void*);

// ?pivotL runs once a column, and returns nonzero when the column is zero.
int afterPivot(int info) {
  if (session && info != 0) session->leave(Exit::kZeroPivot);
  if (session && isCancelled()) session->leave(Exit::kCancelled);
  return info;
}

}  // namespace

SuperLuSession::~SuperLuSession() {
  if (session == this) session = nullptr;  // A BLAS call has thrown.
  for (const auto& [block, bytes] : blocks_) std::free(block);
}

bool SuperLuSession::run(const std::function<void()>& calls) {
  session = this;
  if (setjmp(start_) == 0) {
    calls();
    session = nullptr;
    return true;
  }
  session = nullptr;
  checkpoint();
  if (exit_ == Exit::kOverBudget) throw OverBudget{held_};
  if (exit_ == Exit::kOutOfMemory) throw std::bad_alloc();
  require(exit_ == Exit::kZeroPivot, "SuperLU accepts its arguments");
  return false;
}

void SuperLuSession::leave(Exit exit) {
  exit_ = exit;
  std::longjmp(start_, 1);
}

void* SuperLuSession::allocate(size_t bytes) {
  held_ += static_cast<double>(bytes);
  if (held_ > budget_.bytes) leave(Exit::kOverBudget);
  void* block = std::malloc(bytes + 64);  // Some BLAS kernels read just past a vector.
  try {
    if (block) blocks_.emplace(block, bytes);
  } catch (const std::bad_alloc&) {
    std::free(std::exchange(block, nullptr));
  }
  if (!block) leave(Exit::kOutOfMemory);
  return block;
}

void SuperLuSession::release(void* block) {
  if (const auto entry = blocks_.extract(block)) held_ -= static_cast<double>(entry.mapped());
  std::free(block);
}

}  // namespace eigenpack::factor

// These replace SuperLU's: see platform/libraries.h.
#pragma GCC visibility push(default)
extern "C" {
using namespace eigenpack::factor;
using eigenpack::platform::findReplaced;

void* superlu_malloc(size_t bytes) { return session ? session->allocate(bytes) : std::malloc(bytes); }

void superlu_free(void* block) { session ? session->release(block) : std::free(block); }

void superlu_abort_and_exit(char*) {
  if (session) session->leave(Exit::kAborted);
}

// Setting 6 is the first guess at the fill, as a multiple of the matrix. The library's 30 would use up the budget on
// memory that is seldom needed.
int sp_ienv(int setting) {
  static const auto original = reinterpret_cast<int (*)(int)>(findReplaced("sp_ienv"));
  return session && setting == 6 ? 5 : original(setting);
}

int dpivotL(int column, double threshold, void* a, void* b, void* c, void* d, void* e, void* f, void* g) {
  static const auto original = reinterpret_cast<Pivot*>(findReplaced("dpivotL"));
  return afterPivot(original(column, threshold, a, b, c, d, e, f, g));
}

int zpivotL(int column, double threshold, void* a, void* b, void* c, void* d, void* e, void* f, void* g) {
  static const auto original = reinterpret_cast<Pivot*>(findReplaced("zpivotL"));
  return afterPivot(original(column, threshold, a, b, c, d, e, f, g));
}
}
#pragma GCC visibility pop
