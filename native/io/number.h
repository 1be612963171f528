// Reads numbers as programs and people write them, correctly rounded.
#pragma once

#include "core/scalar.h"
#include "io/text.h"

namespace eigenpack::io {

// How a file spells its numbers. Reading fills in what it learns.
struct Spelling {
  char decimal = '.';    // or ',', or 0 until the first number that has either
  bool grouped = false;  // whether the other mark may separate thousands in a number without a fraction
  bool fortran = false;  // whether an exponent may lack its letter, as in 1.5-100
  int scale = 0;         // the power of ten of a number that has no exponent

  bool marked = false;   // whether some number has had a decimal mark
  bool settled = false;  // whether some such mark could not separate thousands, as that of 1,234 could
};

// Takes a real number, or leaves the cursor where it was.
bool takeReal(Cursor& in, Spelling& spelling, double& x);

// Whether the whole of `text` is a real number.
inline bool readReal(Cursor text, Spelling& spelling, double& x) { return takeReal(text, spelling, x) && text.done(); }

enum class Form { kNone, kReal, kImaginary, kComplex };

// Reads the whole of `text` as 1.5, 3/4, 2i, -i, 1.5-2i, 1.5 - 2im, (1.5-2j) or (1.5,-2).
Form readScalar(Cursor text, Spelling& spelling, Complex& z);

// Takes a plus or any kind of minus, and returns 1, -1, or 0 for neither.
int takeSign(Cursor& in);

}  // namespace eigenpack::io
