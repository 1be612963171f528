#include "io/words.h"

#include "core/error.h"
#include "io/number.h"

namespace eigenpack::io {

WordScan scanWords(Bytes text, double start, int scale, int width, std::span<double> out) {
  require(width == 1 || width == 2, "a number is real or complex");
  Spelling spelling{.scale = scale};
  WordScan scan;
  size_t count = 0, steps = 0;
  for (Cursor in(text, start); !in.done();) {
    checkpointAt(++steps);
    in.skipBlanks();
    if (in.atLineEnd()) {
      in.nextLine();
      continue;
    }
    const Cursor word = in.takeWord();
    Complex z;
    const Form form = readScalar(word, spelling, z);
    if (form == Form::kNone) {
      scan.fault = word.fault("number");
      break;
    }
    scan.complex |= form != Form::kReal;
    if (const size_t p = count++ * width; p + width <= out.size()) {
      out[p] = z.real();
      if (width == 2) out[p + 1] = z.imag();
    }
  }
  scan.count = static_cast<double>(count);
  return scan;
}

}  // namespace eigenpack::io
