// A shared ARPACK has one set of variables for each time that it is loaded. So each solve borrows a privately loaded
// image of the library from a pool.
#ifndef EIGENPACK_PRIVATE_LIBRARIES

#include <dlfcn.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>
#ifdef __ELF__
#include <link.h>
#endif

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstdint>
#include <cstdlib>
#include <mutex>
#include <span>
#include <stdexcept>
#include <string>
#include <system_error>
#include <vector>

#include "platform/libraries.h"

namespace eigenpack::platform {
namespace {

constexpr const char* kAnyRoutine = "dsaupd_";

[[noreturn]] void fail(const std::string& reason) { throw std::runtime_error(reason); }

[[noreturn]] void failWithErrno(const std::string& what) { fail(what + ": " + std::generic_category().message(errno)); }

struct File {
  explicit File(int descriptor) : fd(descriptor) {}
  File(const File&) = delete;
  File& operator=(const File&) = delete;
  ~File() {
    if (fd >= 0) close(fd);
  }
  const int fd;
};

std::string readImage() {
  Dl_info linked;
  if (!dladdr(findSymbol(kAnyRoutine), &linked)) fail("the addon is not linked to it as a shared library");
  const File file(open(linked.dli_fname, O_RDONLY | O_CLOEXEC));
  if (file.fd < 0) failWithErrno(linked.dli_fname);
  std::string bytes;
  char block[16384];
  while (const ssize_t count = read(file.fd, block, sizeof block)) {
    if (count > 0) bytes.append(block, count);
    if (count < 0 && errno != EINTR) failWithErrno(linked.dli_fname);
  }
  return bytes;
}

// Read once, so that an upgrade on disk cannot change it under a running process, and kept past exit for late jobs.
const std::string& image() {
  static const std::string* const bytes = std::make_unique<std::string>(readImage()).release();
  return *bytes;
}

// Fills the file with the library and loads it by `path`. Returns null on failure.
void* load(const File& file, const std::string& path) {
  for (std::span<const char> rest = image(); !rest.empty();) {
    const ssize_t count = write(file.fd, rest.data(), rest.size());
    if (count < 0 && errno != EINTR) return nullptr;
    rest = rest.subspan(std::max<ssize_t>(count, 0));
  }
  int flags = RTLD_NOW | RTLD_LOCAL;
#ifdef RTLD_DEEPBIND
  // An ARPACK in the global scope would capture the copy's calls to itself. Sanitizers refuse the flag, so it is not
  // the default.
  static const bool shadowed = dlsym(dlopen(nullptr, RTLD_LAZY), kAnyRoutine) != nullptr;
  if (shadowed) flags |= RTLD_DEEPBIND;
#endif
  return dlopen(path.c_str(), flags);
}

void* loadFromMemory([[maybe_unused]] uint64_t serial) {
#ifdef MFD_CLOEXEC
  const File file(memfd_create("arpack", MFD_CLOEXEC));
  if (file.fd < 0) return nullptr;
  // The loader hands back whatever it already holds under a path, and descriptors are reused. Spelling the serial
  // number in redundant separators gives each copy a path of its own.
  std::string path = "/proc/self/fd";
  for (; serial; serial >>= 1) path += serial & 1 ? "/." : "//.";
  return load(file, path + "/" + std::to_string(file.fd));
#else
  return nullptr;
#endif
}

void* loadFromTemporaryFile(uint64_t serial) {
  image();  // Whatever can throw comes before there is a file to leave behind.
  const char* folder = std::getenv("TMPDIR");
  std::string path = std::string(folder && *folder ? folder : "/tmp") + "/arpack-" + std::to_string(serial) + "-XXXXXX";
  const File file(mkostemp(path.data(), O_CLOEXEC));
  if (file.fd < 0) failWithErrno(path);
  void* handle = load(file, path);
  unlink(path.c_str());
  if (handle) return handle;
  const char* reason = dlerror();
  fail(reason ? reason : "cannot write " + path);
}

}  // namespace

struct Arpack::Variables {
  struct Unload {
    void operator()(void* loaded) const { dlclose(loaded); }
  };
  struct Segment {
    char* address;
    std::vector<char> pristine;
  };

  Variables() {
    static std::atomic<uint64_t> copies{0};
    const uint64_t serial = ++copies;
    handle.reset(loadFromMemory(serial));
    if (!handle) handle.reset(loadFromTemporaryFile(serial));
    save();
  }

  void save();

  // Puts every variable back to its value at load time. Returns false on a system where that cannot be done.
  bool reset() {
    for (const Segment& segment : segments) std::ranges::copy(segment.pristine, segment.address);
    return !segments.empty();
  }

  std::unique_ptr<void, Unload> handle;
  std::vector<Segment> segments;
};

// The variables are the writable segments, less the part that the loader protects after relocation.
void Arpack::Variables::save() {
#ifdef __ELF__
  struct Search {
    uintptr_t routine;
    uintptr_t base = 0;
    std::span<const ElfW(Phdr)> headers{};
  } search{reinterpret_cast<uintptr_t>(dlsym(handle.get(), kAnyRoutine))};

  const auto visit = [](dl_phdr_info* object, size_t, void* state) -> int {
    auto& found = *static_cast<Search*>(state);
    found.base = object->dlpi_addr;
    found.headers = {object->dlpi_phdr, object->dlpi_phnum};
    return std::ranges::any_of(found.headers, [&](const auto& header) {
      return header.p_type == PT_LOAD && found.routine - (found.base + header.p_vaddr) < header.p_memsz;
    });
  };
  if (!dl_iterate_phdr(visit, &search)) return;

  for (const auto& segment : search.headers) {
    if (segment.p_type != PT_LOAD || !(segment.p_flags & PF_W)) continue;
    auto first = segment.p_vaddr;
    const auto last = first + segment.p_memsz;
    for (const auto& header : search.headers) {
      if (header.p_type != PT_GNU_RELRO || header.p_vaddr >= last) continue;
      first = std::max(first, header.p_vaddr + header.p_memsz);
    }
    char* address = reinterpret_cast<char*>(search.base + first);
    if (first < last) segments.push_back({address, {address, address + (last - first)}});
  }
#endif
}

namespace {

constexpr size_t kMaxIdle = 16;

struct Pool {
  Pool() { idle.reserve(kMaxIdle); }
  std::mutex mutex;
  std::vector<std::unique_ptr<Arpack::Variables>> idle;
};

// Never destroyed: jobs may still be running when the process exits.
Pool& pool() {
  static Pool* const instance = std::make_unique<Pool>().release();
  return *instance;
}

std::unique_ptr<Arpack::Variables> borrow() {
  if (const std::lock_guard lock(pool().mutex); !pool().idle.empty()) {
    auto copy = std::move(pool().idle.back());
    pool().idle.pop_back();
    return copy;
  }
  return std::make_unique<Arpack::Variables>();
}

}  // namespace

Arpack::Arpack() : variables_(borrow()) {}

Arpack::~Arpack() {
  if (!variables_->reset()) return;
  const std::lock_guard lock(pool().mutex);
  if (pool().idle.size() < kMaxIdle) pool().idle.push_back(std::move(variables_));
}

void* Arpack::symbol(const char* name) const { return dlsym(variables_->handle.get(), name); }

void Arpack::enter() const {}

void Arpack::leave() const {}

}  // namespace eigenpack::platform

#endif
