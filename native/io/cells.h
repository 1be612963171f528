// Splits delimited text into rows and cells.
#pragma once

#include "io/text.h"

namespace eigenpack::io {

struct Cell {
  Cursor text;  // without its quotes and outer blanks
  bool quoted;
};

class CellReader {
 public:
  // A space as the delimiter stands for any run of blanks. With `oneColumn`, a line of "" or #### is a row.
  CellReader(Cursor in, char delimiter, bool oneColumn = false)
      : in_(in), delimiter_(delimiter), oneColumn_(oneColumn) {}

  // Moves past comments and rows of empty cells to the next row. The one before must have been read to its end.
  bool nextRow();

  // The next cell of this row.
  std::optional<Cell> nextCell();

  void skipLine() { in_.nextLine(); }

  Cursor here() const { return in_.until(in_.at); }

 private:
  void skipPadding(Cursor& in) const;
  bool atCellEnd(Cursor in) const;
  std::optional<Cursor> takeQuoted();
  Cursor takePlain();

  Cursor in_;
  char delimiter_;
  bool oneColumn_;
  bool inRow_ = false;
  size_t steps_ = 0;
};

}  // namespace eigenpack::io
