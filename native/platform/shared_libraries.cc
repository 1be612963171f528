#ifndef EIGENPACK_PRIVATE_LIBRARIES

#include <dlfcn.h>

#include "platform/libraries.h"

namespace eigenpack::platform {

void* findSymbol(const char* name) {
  static void* const addon = [] {
    Dl_info self;
    return dladdr(reinterpret_cast<void*>(&findSymbol), &self) ? dlopen(self.dli_fname, RTLD_LAZY | RTLD_NOLOAD)
                                                               : nullptr;
  }();
  return dlsym(addon, name);
}

void* findReplaced(const char* name) { return dlsym(RTLD_NEXT, name); }

}  // namespace eigenpack::platform

#endif
