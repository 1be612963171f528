// How the addon reaches BLAS, LAPACK, ARPACK and SuperLU, and replaces their unsafe routines with its own.
//
// - A release binary has them linked in, with every symbol hidden: private_libraries.cc.
// - Any other build loads them as shared libraries. It comes before them in an ELF loader's search order, so its
//   definitions take the place of theirs, for their own calls too: shared_libraries.cc and shared_arpack.cc.
#pragma once

#include <memory>

namespace eigenpack::platform {

// A routine that only some libraries have, or null. private_libraries.cc lists those that may be asked for.
void* findSymbol(const char* name);

// The library's own form of a routine that replaced.inc lists as wrapped.
void* findReplaced(const char* name);

// ARPACK with variables of its own, as they were when the library was loaded. Throws std::runtime_error.
class Arpack {
 public:
  Arpack();
  ~Arpack();

  void* symbol(const char* name) const;

  // To be called around each routine, on its thread.
  void enter() const;
  void leave() const;

  struct Variables;

 private:
  std::unique_ptr<Variables> variables_;
};

}  // namespace eigenpack::platform
