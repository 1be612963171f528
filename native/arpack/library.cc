#include "arpack/library.h"

#include <stdexcept>
#include <string>

#include "core/error.h"

namespace eigenpack::arpack {

Library::Library() try : arpack_() {
} catch (const std::runtime_error& failure) {
  throw Error("ERR_ADDON", "could not load a private copy of ARPACK (" + std::string(failure.what()) +
                               "); method: 'krylov-schur' does not need one");
}

void* Library::symbol(const char* name) const {
  void* address = arpack_.symbol(name);
  if (!address) throw Error("ERR_ADDON", std::string("the ARPACK library has no ") + name);
  return address;
}

}  // namespace eigenpack::arpack
