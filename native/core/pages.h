// The first touch of fresh memory.
#pragma once

#include <cstddef>

namespace eigenpack {

// For memory that the calling thread is about to fill: maps all its pages with one request, where the system can. A
// fault for each costs several times as much, above all in a virtual machine.
void mapPages(void* data, size_t bytes);

// The same for a block of any size, which the team shares.
void mapPagesOnTeam(void* data, size_t bytes);

}  // namespace eigenpack
