#include "binding/convert.h"

#include <climits>

namespace eigenpack::binding {

Bytes readTypedArray(Napi::Value value, napi_typedarray_type type, Pins* pins) {
  napi_typedarray_type actual;
  size_t length = 0;
  void* data = nullptr;
  const napi_status status = napi_get_typedarray_info(value.Env(), value, &actual, &length, &data, nullptr, nullptr);
  require(status == napi_ok && actual == type, "a typed array of the right kind");
  if (pins) pins->push_back(Napi::Persistent(value));
  return {data, length * (type == napi_float64_array ? 8 : type == napi_uint8_array ? 1 : 4)};
}

Napi::Value makeTypedArray(Napi::Env env, napi_typedarray_type type, size_t length, const void* data, size_t size) {
  // Where memory runs out, JavaScript's constructor throws, while Node-API's ends the process.
  constexpr size_t kLarge = 1 << 16;
  const auto construct = [&] {
    const auto type = env.Global().Get("ArrayBuffer").As<Napi::Function>();
    return type.New({Napi::Number::New(env, static_cast<double>(size))}).As<Napi::ArrayBuffer>();
  };
  Napi::ArrayBuffer buffer = size < kLarge ? Napi::ArrayBuffer::New(env, size) : construct();
  require(buffer.ByteLength() == size, "a buffer of the size asked for");
  if (size > 0) std::memcpy(buffer.Data(), data, size);
  napi_value array;
  if (napi_create_typedarray(env, type, length, buffer, 0, &array) != napi_ok) throw Napi::Error::New(env);
  return {env, array};
}

std::shared_ptr<Resource> readResource(Napi::Value handle) {
  return Instance::of(handle.Env()).find(readField(handle, "id").As<Napi::Number>().Int64Value());
}

double readNumber(Napi::Value value) {
  double number = 0;
  require(napi_get_value_double(value.Env(), value, &number) == napi_ok, "a number");
  return number;
}

int readInt(Napi::Value value) {
  const double number = readNumber(value);
  require(number >= INT_MIN && number <= INT_MAX && number == static_cast<int>(number), "a 32-bit integer");
  return static_cast<int>(number);
}

Napi::Value readField(Napi::Value object, const char* name) { return object.As<Napi::Object>().Get(name); }

}  // namespace eigenpack::binding
