// What the libraries expect of Fortran's run-time libraries, and of a newer or another C library.
#include <complex.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Fortran pads the shorter of two strings with blanks.
int _FortranACharacterCompareScalar1(const char* x, const char* y, size_t xLength, size_t yLength) {
  for (size_t i = 0; i < xLength || i < yLength; ++i) {
    const unsigned char a = i < xLength ? x[i] : ' ', b = i < yLength ? y[i] : ' ';
    if (a != b) return a < b ? -1 : 1;
  }
  return 0;
}

void _gfortran_concat_string(size_t length, char* joined, size_t xLength, const char* x, size_t yLength,
                             const char* y) {
  for (size_t i = 0; i < length; ++i) joined[i] = i < xLength ? x[i] : i - xLength < yLength ? y[i - xLength] : ' ';
}

int _FortranAExponent8_4(double x) { return !isfinite(x) ? INT_MAX : x == 0 ? 0 : ilogb(x) + 1; }

int _FortranAExponent4_4(float x) { return _FortranAExponent8_4(x); }

double complex _FortranAzpowi(double complex base, int exponent) {
  double complex power = 1;
  for (int rest = exponent; rest != 0; rest /= 2, base *= base) {
    if (rest % 2) power *= base;
  }
  return exponent < 0 ? 1 / power : power;
}

float complex _FortranAcpowi(float complex base, int exponent) { return _FortranAzpowi(base, exponent); }

// flang's description of an array.
typedef struct {
  char* data;
  size_t entryBytes;
  int version;
  unsigned char rank, type, attribute, extra;
  struct {
    ptrdiff_t lowest, extent, step;
  } dimensions[];
} Array;

// Entries are counted with the first index fastest.
static char* entry(const Array* array, ptrdiff_t k) {
  char* address = array->data;
  for (int d = 0; d < array->rank; k /= array->dimensions[d++].extent) {
    address += k % array->dimensions[d].extent * array->dimensions[d].step;
  }
  return address;
}

// ?bdsvdx assigns sections of an array that may overlap.
void _FortranAAssign(const Array* to, const Array* from) {
  ptrdiff_t count = 1;
  for (int d = 0; d < to->rank; ++d) count *= to->dimensions[d].extent;
  if (count <= 0) return;
  const size_t bytes = to->entryBytes;
  char* copy = malloc(count * bytes);
  for (ptrdiff_t k = 0; k < count; ++k) memcpy(copy ? copy + k * bytes : entry(to, k), entry(from, k), bytes);
  for (ptrdiff_t k = 0; copy && k < count; ++k) memcpy(entry(to, k), copy + k * bytes, bytes);
  free(copy);
}

#ifdef _WIN32  // Wine has none of these, and what is tested there should be what runs on Windows.

double cabs(double complex z) { return hypot(creal(z), cimag(z)); }

double complex cexp(double complex z) {
  const double modulus = exp(creal(z));
  return __builtin_complex(modulus * cos(cimag(z)), modulus * sin(cimag(z)));
}

// Kahan's method, on z scaled by an even power of 2 so that no step overflows or underflows.
double complex csqrt(double complex z) {
  const double x = creal(z), y = cimag(z), size = fmax(fabs(x), fabs(y));
  if (isinf(y) || (x == 0 && y == 0)) return __builtin_complex(fabs(y), y);
  const int half = isfinite(size) && size > 0 ? ilogb(size) / 2 : 0;
  const double a = ldexp(x, -2 * half), b = ldexp(y, -2 * half);
  const double larger = ldexp(sqrt((fabs(a) + hypot(a, b)) / 2), half), smaller = fabs(y) / (2 * larger);
  return x >= 0 ? __builtin_complex(larger, copysign(smaller, y)) : __builtin_complex(smaller, copysign(larger, y));
}

float cabsf(float complex z) { return cabs(z); }

float complex cexpf(float complex z) { return cexp(z); }

float complex csqrtf(float complex z) { return csqrt(z); }

#endif

#ifdef __linux__  // for Debian's OpenBLAS

#define WITH_VALUES(call)   \
  va_list values;           \
  va_start(values, format); \
  const int count = call;   \
  va_end(values);           \
  return count;

long __isoc23_strtol(const char* text, char** end, int base) { return strtol(text, end, base); }

unsigned long __isoc23_strtoul(const char* text, char** end, int base) { return strtoul(text, end, base); }

int __isoc23_sscanf(const char* text, const char* format, ...){WITH_VALUES(vsscanf(text, format, values))}
// The vector forms of libmvec, which ?larnv uses.
#define BY_LANES(name, Real, function)                                          \
  typedef Real name##_lanes __attribute__((vector_size(16)));                   \
  VECTOR_CALL name##_lanes name(name##_lanes x) {                               \
    for (size_t i = 0; i < sizeof x / sizeof(Real); ++i) x[i] = function(x[i]); \
    return x;                                                                   \
  }
#ifdef __x86_64__
#define VECTOR_CALL
BY_LANES(_ZGVbN2v_cos, double, cos) BY_LANES(_ZGVbN2v_log, double, log) BY_LANES(_ZGVbN4v_cosf, float, cosf)
    BY_LANES(_ZGVbN4v_logf, float, logf)
#else
#define VECTOR_CALL __attribute__((aarch64_vector_pcs))
BY_LANES(_ZGVnN2v_cos, double, cos) BY_LANES(_ZGVnN2v_log, double, log) BY_LANES(_ZGVnN4v_cosf, float, cosf)
    BY_LANES(_ZGVnN4v_logf, float, logf)
#endif

#ifndef __GLIBC__  // musl has no checked forms
        int __vfprintf_chk(FILE* file, int, const char* format, va_list values) {
  return vfprintf(file, format, values);
}

int __printf_chk(int, const char* format, ...) { WITH_VALUES(vprintf(format, values)) }
int __fprintf_chk(FILE* file, int, const char* format, ...) { WITH_VALUES(vfprintf(file, format, values)) }
int __sprintf_chk(char* text, int, size_t room, const char* format, ...) {
  WITH_VALUES(vsnprintf(text, room, format, values))
}
int __snprintf_chk(char* text, size_t size, int, size_t, const char* format, ...) {
  WITH_VALUES(vsnprintf(text, size, format, values))
}

void* __sched_cpualloc(size_t count) { return calloc((count + 63) / 64, 8); }

void __sched_cpufree(void* set) { free(set); }
#endif

#endif
