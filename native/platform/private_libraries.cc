// This file may include no declaration of a library's routine, since it gives them all one type.
#ifdef EIGENPACK_PRIVATE_LIBRARIES

#include <cstring>
#include <span>
#include <string_view>
#include <vector>

#include "platform/libraries.h"

#define OPTIONAL(EACH) \
  EACH(openblas_get_config) EACH(openblas_get_corename) EACH(openblas_set_num_threads) EACH(dlaqz0_) EACH(zlaqz0_)
#define ARPACK(EACH) EACH(dsaupd_) EACH(dseupd_) EACH(dnaupd_) EACH(dneupd_) EACH(znaupd_) EACH(zneupd_)

extern "C" {
#define DECLARE(name) void name();
OPTIONAL(DECLARE)
ARPACK(DECLARE)
#define REMOVED(name)
#define WRAPPED(name) void library_##name();
#include "platform/replaced.inc"
#undef WRAPPED

// scripts/release/arpack.ts gathers ARPACK's variables into one block, of which each thread has its own.
char* arpack_variables();
extern const char arpack_initial_variables[];
extern const size_t arpack_variable_bytes;
}

namespace eigenpack::platform {
namespace {

struct Symbol {
  std::string_view name;
  void (*address)();
};

// Constant, since OpenBLAS calls the addon's routines while it is being loaded.
constexpr Symbol kReplaced[] = {
#define WRAPPED(name) {#name, library_##name},
#include "platform/replaced.inc"
};

#define ENTRY(name) {#name, name},
constexpr Symbol kOthers[] = {OPTIONAL(ENTRY) ARPACK(ENTRY)};

void* find(std::span<const Symbol> symbols, std::string_view name) {
  for (const Symbol& symbol : symbols) {
    if (symbol.name == name) return reinterpret_cast<void*>(symbol.address);
  }
  return nullptr;
}

}  // namespace

void* findSymbol(const char* name) { return find(kOthers, name); }

void* findReplaced(const char* name) { return find(kReplaced, name); }

// They are numbers and flags, with no address among them, so they may move.
struct Arpack::Variables {
  std::vector<char> bytes{arpack_initial_variables, arpack_initial_variables + arpack_variable_bytes};
};

Arpack::Arpack() : variables_(std::make_unique<Variables>()) {}

Arpack::~Arpack() = default;

void* Arpack::symbol(const char* name) const { return findSymbol(name); }

void Arpack::enter() const { std::memcpy(arpack_variables(), variables_->bytes.data(), arpack_variable_bytes); }

void Arpack::leave() const { std::memcpy(variables_->bytes.data(), arpack_variables(), arpack_variable_bytes); }

}  // namespace eigenpack::platform

#endif
