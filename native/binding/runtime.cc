// The kernels of src/runtime, and the copies of src/matrix.
#include <algorithm>

#include "binding/kernel.h"
#include "core/address_space.h"
#include "core/buffer.h"
#include "core/claim.h"
#include "core/copy.h"
#include "core/job.h"

namespace eigenpack::binding {
namespace {

// The first thread to load the addon sets them for the process. Returns the total that it set.
double setDefaultLimits(int threads, double totalBytes) {
  static const double total = [&] {
    setThreadLimit(threads);
    setTotalByteLimit(std::min(totalBytes, divideAddressSpace()));
    return totalByteLimit();
  }();
  return total;
}

std::shared_ptr<Claim> newClaim(int depth) { return std::make_shared<Claim>(depth); }

// Another handle to the same resource.
std::shared_ptr<Resource> share(std::shared_ptr<Resource> resource) { return resource; }

void willFill(std::span<double> fresh) { preferHugePages(fresh.data(), fresh.size_bytes()); }

const Kernels kernels{
    kernel<&setDefaultLimits>("runtime.setDefaultLimits"),
    kernel<&threadLimit>("runtime.threadLimit"),
    kernel<&setThreadLimit>("runtime.setThreadLimit"),
    kernel<&totalByteLimit>("runtime.totalByteLimit"),
    kernel<&setTotalByteLimit>("runtime.setTotalByteLimit"),
    kernel<&claimedBytes>("runtime.claimedBytes"),
    kernel<&newClaim>("runtime.newClaim"),
    kernel<&Claim::hold>("runtime.hold"),
    kernel<&Claim::request>("runtime.request"),
    kernel<&Claim::take>("runtime.take"),
    kernel<&Claim::setPaused>("runtime.setPaused"),
    kernel<&share>("runtime.share"),
    kernel<&willFill>("runtime.willFill"),
    kernel<&copyFinite>("runtime.copyFinite"),
    kernel<&isAllFinite>("runtime.isAllFinite"),
};

}  // namespace
}  // namespace eigenpack::binding
