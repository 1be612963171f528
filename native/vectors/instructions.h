// The instruction sets that the hot loops are compiled for, and the choice among them. It is C, for laguerre's sake.
#pragma once

#define EIGENPACK_AVX2 __attribute__((target("avx2,fma")))
#define EIGENPACK_AVX512 __attribute__((target("avx512f,avx2,fma")))

typedef enum { kPortable, kAvx2, kAvx512 } InstructionSet;

// The widest that the processor has. EIGENPACK_SIMD=avx2 or =portable sets a ceiling.
#ifdef __cplusplus
extern "C" InstructionSet instructionSet();
#else
InstructionSet instructionSet(void);
#endif
