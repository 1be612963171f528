// The vector instructions that the processor has and the system has enabled. Both are false off x86-64.
#pragma once

namespace eigenpack::platform {

// With FMA.
bool hasAvx2();

bool hasAvx512();

}  // namespace eigenpack::platform
