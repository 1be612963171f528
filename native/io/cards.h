// The fixed-width lines of a Harwell-Boeing file.
#pragma once

#include <vector>

#include "io/text.h"

namespace eigenpack::io {

// One number's edit descriptor, such as 1X,1P,E20.12.
struct CardField {
  int skip;  // the columns before it
  int width;
  int decimals;
  int scale;

  void fields(auto visit) {
    visit("skip", skip);
    visit("width", width);
    visit("decimals", decimals);
    visit("scale", scale);
  }
};

// The fields of the first line, and of those after it, for which Fortran goes back only to the format's last group.
struct CardFormat {
  std::vector<CardField> first;
  std::vector<CardField> later;

  void fields(auto visit) {
    visit("first", first);
    visit("later", later);
  }
};

// Fills `out` from whole lines. Faults: number, empty, long, point, few.
Scan scanCards(Bytes text, double start, CardFormat format, std::span<double> out);

}  // namespace eigenpack::io
