// An addon that runs a Fortran test program inside Node. It defines the routines that routed.inc lists, and hands each
// call of one to JavaScript, with the addresses of its arguments.
#define _GNU_SOURCE
#include <complex.h>
#include <dlfcn.h>
#include <elf.h>
#include <link.h>
#include <node_api.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static napi_env env;
static napi_ref handler;
static void* program;

// The addresses on the way in, and a function's value on the way out.
static double exchange[40];

static void route(int routine, int count, void* const* arguments) {
  for (int k = 0; k < count; ++k) exchange[k] = (double)(uintptr_t)arguments[k];
  napi_handle_scope scope;
  napi_value function, number;
  napi_open_handle_scope(env, &scope);
  napi_get_reference_value(env, handler, &function);
  napi_create_int32(env, routine, &number);
  if (napi_call_function(env, function, function, 1, &number, NULL) != napi_ok) abort();
  napi_close_handle_scope(env, scope);
}

#include "routed.inc"

// The programs do not export `main`, but their entry point passes it to this function, which the driver has put in
// the place of __libc_start_main.
typedef int Main(int, char**, char**);
static Main* programMain;
static jmp_buf entered;

void hosted_start_main(Main* found) {
  programMain = found;
  longjmp(entered, 1);
}

static void readArguments(napi_env own, napi_callback_info info, size_t count, napi_value* values) {
  napi_get_cb_info(own, info, &count, values, NULL, NULL);
}

static void* addressOf(napi_value value) {
  int64_t address;
  napi_get_value_int64(env, value, &address);
  return (void*)address;
}

// run(path, handler) ends the process.
static napi_value run(napi_env own, napi_callback_info info) {
  napi_value values[2];
  static char path[4096];
  readArguments(own, info, 2, values);
  napi_get_value_string_utf8(env, values[0], path, sizeof path, NULL);
  napi_create_reference(env, values[1], 1, &handler);
  struct link_map* map;
  if (!(program = dlopen(path, RTLD_NOW)) || dlinfo(program, RTLD_DI_LINKMAP, &map)) {
    napi_throw_error(env, NULL, dlerror());
    return NULL;
  }
  if (!setjmp(entered)) ((void (*)(void))(map->l_addr + ((Elf64_Ehdr*)map->l_addr)->e_entry))();
  char* words[] = {path, NULL};
  exit(programMain(1, words, words + 1));
}

// memory(address, bytes) is an ArrayBuffer over that part of the address space.
static napi_value memory(napi_env own, napi_callback_info info) {
  napi_value values[2], buffer;
  readArguments(own, info, 2, values);
  napi_create_external_arraybuffer(env, addressOf(values[0]), (size_t)addressOf(values[1]), NULL, NULL, &buffer);
  return buffer;
}

// choose(address, scalars, bytes) calls a SELECT function on up to three scalars of that size.
static napi_value choose(napi_env own, napi_callback_info info) {
  napi_value values[3], answer;
  char* scalars;
  readArguments(own, info, 3, values);
  napi_get_typedarray_info(env, values[1], NULL, NULL, (void**)&scalars, NULL, NULL);
  const size_t size = (size_t)addressOf(values[2]);
  int (*select)(void*, void*, void*) = (int (*)(void*, void*, void*))addressOf(values[0]);
  napi_get_boolean(env, select(scalars, scalars + size, scalars + 2 * size), &answer);
  return answer;
}

// refuse(name, position) calls the program's own XERBLA.
static napi_value refuse(napi_env own, napi_callback_info info) {
  napi_value values[2];
  char name[32];
  size_t length;
  readArguments(own, info, 2, values);
  napi_get_value_string_utf8(env, values[0], name, sizeof name, &length);
  const int position = (int)(intptr_t)addressOf(values[1]);
  ((void (*)(const char*, const int*, size_t))dlsym(program, "xerbla_"))(name, &position, length);
  return NULL;
}

NAPI_MODULE_EXPORT napi_value napi_register_module_v1(napi_env own, napi_value exports) {
  env = own;
  napi_value buffer;
  napi_create_external_arraybuffer(env, exchange, sizeof exchange, NULL, NULL, &buffer);
  const napi_property_descriptor properties[] = {
      {.utf8name = "run", .method = run},        {.utf8name = "memory", .method = memory},
      {.utf8name = "choose", .method = choose},  {.utf8name = "refuse", .method = refuse},
      {.utf8name = "exchange", .value = buffer},
  };
  napi_define_properties(env, exports, sizeof properties / sizeof *properties, properties);
  return exports;
}
