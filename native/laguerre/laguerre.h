// The roots of a polynomial by Laguerre's method. The functions are re-entrant, and allocate nothing.
//
// Coefficients come highest degree first, as `degree + 1` finite complex numbers stored re, im, re, im, … The first is
// not zero.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
  LAGUERRE_OK,
  LAGUERRE_NO_CONVERGENCE,
  LAGUERRE_OVERFLOW,
  LAGUERRE_UNDERFLOW,
  LAGUERRE_CANCELLED,
} LaguerreStatus;

// Asked between steps whether to give up.
typedef bool (*LaguerreCancelled)(void);

typedef struct {
  bool deflation;  // Start from the roots that deflation finds, unless it fails.
  bool scale;      // Let deflation scale the coefficients away from underflow.
  bool polish;     // Polish every root, and not only those that working precision leaves in doubt.
  int maxSweeps;   // The most steps that one root may take in one round of polishing.
  LaguerreCancelled cancelled;
} LaguerreSettings;

// Arrays with an entry for each root. Only the `found` roots that converged are written, in ascending real part.
typedef struct {
  double* values;  // complex
  double* backwardErrors;
  double* conditions;
  double* errorBounds;
  int found;
} LaguerreRoots;

// The bytes of workspace that either function needs: linear in the degree. It must be zeroed.
size_t laguerreWorkspace(int degree);

// Finds, polishes and bounds every root.
LaguerreStatus laguerreRoots(const double* a, int degree, const LaguerreSettings* settings, void* workspace,
                             LaguerreRoots* roots);

// Smith's method alone, which finds a root or a conjugate pair and divides it out. The `degree` complex entries of `z`
// fill from the last, a pair with its positive imaginary part first, and `found` counts them. When the divisions have
// cost a root half its digits, it and those after it count as not converged.
LaguerreStatus laguerreDeflate(const double* a, int degree, const LaguerreSettings* settings, void* workspace,
                               double* z, int* found);

#ifdef __cplusplus
}
#endif
