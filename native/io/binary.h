// Arrays of machine numbers, as NumPy, MATLAB and PETSc store them.
#pragma once

#include "io/text.h"

namespace eigenpack::io {

struct BinaryLayout {
  char kind;  // 'i', 'u' or 'f'
  int size;   // the bytes of one real number
  int width;  // the real numbers of one entry
  bool bigEndian;
  int rowLength;  // 1 keeps the order; more turns rows of that length into columns

  void fields(auto visit) {
    visit("kind", kind);
    visit("size", size);
    visit("width", width);
    visit("bigEndian", bigEndian);
    visit("rowLength", rowLength);
  }
};

void decodeBinary(Bytes bytes, BinaryLayout layout, std::span<double> out);

}  // namespace eigenpack::io
