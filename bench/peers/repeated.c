// Times a brief routine called from C, in the library that the addon uses, and prints the result as JSON.
// Usage: repeated LIBRARY ROUTINE N CALLS BATCHES INPUT, where INPUT holds an n by n matrix and then a vector.
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef void Dgemv(const char*, const int*, const int*, const double*, const double*, const int*, const double*,
                   const int*, const double*, double*, const int*, size_t);
typedef void Dgemm(const char*, const char*, const int*, const int*, const int*, const double*, const double*,
                   const int*, const double*, const int*, const double*, double*, const int*, size_t, size_t);
typedef void Dgetrf(const int*, const int*, double*, const int*, int*, int*);
typedef void Dgetrs(const char*, const int*, const int*, const double*, const int*, const int*, double*, const int*,
                    int*, size_t);

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int argc, char** argv) {
  if (argc != 7) return 2;
  void* library = dlopen(argv[1], RTLD_NOW);
  FILE* file = fopen(argv[6], "rb");
  if (!library || !file) return 1;
  Dgemv* dgemv = (Dgemv*)dlsym(library, "dgemv_");
  Dgemm* dgemm = (Dgemm*)dlsym(library, "dgemm_");
  Dgetrs* dgetrs = (Dgetrs*)dlsym(library, "dgetrs_");
  void (*setThreads)(int) = (void (*)(int))dlsym(library, "openblas_set_num_threads");
  if (setThreads) setThreads(1);

  const int n = atoi(argv[3]), calls = atoi(argv[4]), batches = atoi(argv[5]), step = 1;
  const int solve = strcmp(argv[2], "dgetrs") == 0, square = strcmp(argv[2], "dgemm") == 0;
  const double one = 1, zero = 0;
  const size_t size = (size_t)n * n;
  double *a = calloc(size + n, sizeof(double)), *y = calloc(size, sizeof(double));
  int *ipiv = calloc(n, sizeof(int)), info = 0;
  if (!a || !y || !ipiv || fread(a, sizeof(double), size + n, file) != size + n) return 1;
  const double* x = a + size;
  const int byRows = strcmp(argv[2], "dgemv-rows") == 0;
  for (size_t j = 0; byRows && j < (size_t)n; ++j) {
    for (size_t i = 0; i < j; ++i) {
      const double above = a[i + j * n];
      a[i + j * n] = a[j + i * n];
      a[j + i * n] = above;
    }
  }
  if (solve) ((Dgetrf*)dlsym(library, "dgetrf_"))(&n, &n, a, &n, ipiv, &info);

  double best = 1e9;
  for (int batch = 0; batch < batches; ++batch) {
    const double start = now();
    for (int k = 0; k < calls; ++k) {
      if (solve) {
        memcpy(y, x, n * sizeof(double));
        dgetrs("N", &n, &step, a, &n, ipiv, y, &n, &info, 1);
      } else if (square) {
        dgemm("N", "N", &n, &n, &n, &one, a, &n, a, &n, &zero, y, &n, 1, 1);
      } else {
        dgemv(byRows ? "T" : "N", &n, &n, &one, a, &n, x, &step, &zero, y, &step, 1);
      }
    }
    const double seconds = (now() - start) / calls;
    if (seconds < best) best = seconds;
  }

  printf("{\"seconds\": %.12f, \"answer\": [", best);
  for (int i = 0; i < n; ++i) printf("%s%.17g", i ? ", " : "", y[i]);
  printf("]}\n");
  return info;
}
