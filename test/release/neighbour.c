// Another addon, which uses a shared OpenBLAS of its own.
#include <node_api.h>
#include <stddef.h>

void dsyev_(const char* jobz, const char* uplo, const int* n, double* a, const int* lda, double* w, double* work,
            const int* lwork, int* info, size_t, size_t);
int openblas_get_num_threads(void);

static napi_value number(napi_env env, int value) {
  napi_value result;
  napi_create_int32(env, value, &result);
  return result;
}

static napi_value misuse(napi_env env, napi_callback_info call) {
  (void)call;
  double a[4] = {0}, w[2], work[1];
  int n = 2, lwork = 1, info = 0;
  dsyev_("N", "U", &n, a, &n, w, work, &lwork, &info, 1, 1);
  return number(env, info);
}

static napi_value threads(napi_env env, napi_callback_info call) {
  (void)call;
  return number(env, openblas_get_num_threads());
}

NAPI_MODULE_INIT() {
  const napi_property_descriptor functions[] = {{.utf8name = "misuse", .method = misuse},
                                                {.utf8name = "threads", .method = threads}};
  napi_define_properties(env, exports, 2, functions);
  return exports;
}
