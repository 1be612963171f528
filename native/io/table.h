// Delimited text. TypeScript decides from a sample of rows how the table is laid out, and then has it scanned.
#pragma once

#include <vector>

#include "io/text.h"

namespace eigenpack::io {

// What a row holds. A cell is empty, a number, a word (which could be a name) or junk (such as NA or 1.2.3).
struct RowSummary {
  double start = 0;
  // A letter for each cell: (i)nteger in plain digits, (z) whole number with a decimal mark, (s)igned imaginary number,
  // other (n)umber, (w)ord or date, (u) word that may be meant as a number, such as 5kg, (?) junk, or a space if empty.
  std::string kinds{};
  int cells = 0;
  int indent = 0;  // the empty cells that it begins with
  int lead = 0;    // the empty cells and words that it begins with
  int width = 0;   // the cells up to the last that is not empty
  int numbers = 0;
  int words = 0;
  int junk = 0;
  int lateWords = 0;         // those that come after `lead`
  int firstInteger = -1;     // the cell after `lead`, where that is plain digits
  bool consecutive = true;   // whether its numbers are plain digits that go up by one
  bool quotedFirst = false;  // whether the first number has quotes and the last has none

  void fields(auto visit) {
    visit("start", start);
    visit("kinds", kinds);
    visit("cells", cells);
    visit("indent", indent);
    visit("lead", lead);
    visit("width", width);
    visit("numbers", numbers);
    visit("words", words);
    visit("junk", junk);
    visit("lateWords", lateWords);
    visit("firstInteger", firstInteger);
    visit("consecutive", consecutive);
    visit("quotedFirst", quotedFirst);
  }
};

constexpr int kLabel = -1;  // a number, or a word such as Total, is a fault here
constexpr int kIgnored = -2;

struct TableLayout {
  double start;
  char delimiter;
  bool delimiterGiven;  // if not, cells that another delimiter would explain are faults
  char decimal;         // 0 to go by the first number that has a decimal mark
  int labels;           // the cells of each row that come before its numbers
  // For each cell of a row: its column of the matrix, or kLabel, or kIgnored.
  std::vector<int> places;

  void fields(auto visit) {
    visit("start", start);
    visit("delimiter", delimiter);
    visit("delimiterGiven", delimiterGiven);
    visit("decimal", decimal);
    visit("labels", labels);
    visit("places", places);
  }
};

struct TableScan {
  std::optional<Fault> fault;  // number, empty, short, long, label, total, split, zeros
  double rows = 0;
  bool complex = false;
  std::string decimal;          // the mark, if any number has one
  std::optional<Fault> marked;  // the first number that has it
  bool settled = false;         // whether some number shows that it does not separate thousands

  void fields(auto visit) {
    visit("fault", fault);
    visit("rows", rows);
    visit("complex", complex);
    visit("decimal", decimal);
    visit("marked", marked);
    visit("settled", settled);
  }
};

// Summarises the first rows, taking their labels for empty cells.
std::vector<RowSummary> sampleRows(Bytes text, TableLayout layout);

// The cells of the row at the layout's start, each cut to the length of a name.
std::vector<std::string> readHeadings(Bytes text, TableLayout layout);

// The rows that a table has, or more if a quoted cell has line ends in it. No cell is read.
double countRows(Bytes text, TableLayout layout);

// Checks and measures a table. Given its `rows` and room for them, real or complex, it also stores it by columns.
TableScan scanTable(Bytes text, TableLayout layout, int rows, std::span<double> out);

}  // namespace eigenpack::io
