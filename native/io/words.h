// A run of numbers with blanks or line ends between them, whose shape is known from elsewhere.
#pragma once

#include "io/text.h"

namespace eigenpack::io {

struct WordScan {
  std::optional<Fault> fault;  // number
  double count = 0;            // the numbers before the fault, or the end
  bool complex = false;

  void fields(auto visit) {
    visit("fault", fault);
    visit("count", count);
    visit("complex", complex);
  }
};

// Checks and counts the numbers from `start` on, and stores as many as `out` has room for, in `width` doubles each.
// Those without an exponent are multiplied by 10^scale before they are rounded.
WordScan scanWords(Bytes text, double start, int scale, int width, std::span<double> out);

}  // namespace eigenpack::io
