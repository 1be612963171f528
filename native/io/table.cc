#include "io/table.h"

#include <algorithm>
#include <climits>
#include <cmath>

#include "core/error.h"
#include "io/cells.h"
#include "io/number.h"

namespace eigenpack::io {
namespace {

constexpr size_t kSampleRows = 64;
constexpr size_t kSampleCells = 1 << 20;
constexpr size_t kLongestName = 256;

Spelling spellingOf(const TableLayout& layout) { return {.decimal = layout.decimal, .grouped = layout.decimal != 0}; }

bool isLetter(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }

// 2024-01-31, 1/31/24, 31.01.2024, 2019/20 or 12:30, whatever follows.
bool isDate(std::string_view text) {
  std::string form;
  for (const char c : text.substr(0, text.find_first_of(" T")).substr(0, 12)) form += isDigit(c) ? '9' : c;
  for (const char* known : {"9999-99-99", "9999/99/99", "99-99-9999", "99.99.9999", "9.9.9999", "99.9.9999",
                            "9.99.9999", "99/99/99", "9/99/99", "99/9/99", "9/9/99", "99:99", "9999/99", "99/9999"}) {
    if (form.starts_with(known)) return true;
  }
  return false;
}

bool isWord(std::string_view text) {
  if (text.starts_with("Err:")) return false;  // LibreOffice's errors
  for (const char* missing : {"NA", "N/A", "n/a", "NULL", "null", "None", "missing"}) {
    if (text == missing) return false;
  }
  // In UTF-8, the leading bytes up to C2, E2 and EF begin symbols such as currency signs, and the others letters.
  // In the two-byte code pages of East Asia any high byte may begin a letter.
  const auto first = static_cast<uint8_t>(text[0]);
  const bool symbol = first == 0xe2 || first == 0xef;
  if (isLetter(text[0]) || (first > 0xc2 && !symbol)) return true;
  if (first >= 0x80 && !symbol && text.size() > 1 && std::none_of(text.begin(), text.end(), isDigit)) return true;
  const auto bothLetters = [](char a, char b) { return isLetter(a) && isLetter(b); };
  return text[0] != '#' && std::adjacent_find(text.begin(), text.end(), bothLetters) != text.end();
}

bool namesSummary(Cursor label) {
  const auto is = [&](const char* word) {
    Cursor rest = label;
    return rest.takeIgnoringCase(word) && (rest.done() || rest.rest() == ":");
  };
  const auto words = {"total", "totals", "grand total", "sum",    "mean",   "average",   "summe",
                      "somme", "suma",   "totale",      "totaal", "gesamt", "mittelwert"};
  return std::any_of(words.begin(), words.end(), is);
}

bool isDigits(Cursor text) { return std::all_of(text.at, text.end, isDigit); }

// Without a sign or a digit, i and j are more often names. They are numbers only where a number is expected.
bool isBareUnit(Cursor text, Form form) {
  return form == Form::kImaginary && isLetter(text.peek()) && text.rest().size() <= 3;
}

char kindOfNumber(Cursor text, Form form, Complex z, const Spelling& spelling) {
  if (isDigits(text)) return 'i';
  if (form == Form::kImaginary && takeSign(text) != 0) return 's';
  const bool whole = form == Form::kReal && z.real() == std::floor(z.real()) && std::abs(z.real()) < 1e15;
  return whole && spelling.marked ? 'z' : 'n';
}

bool mayBeMeantAsNumber(Cursor text) {
  takeSign(text);
  return isDigit(text.peek()) || text.rest() == "pi" || text.take("sqrt(");
}

RowSummary summarize(CellReader& reader, const TableLayout& layout) {
  RowSummary row{.start = reader.here().offset()};
  bool firstIsQuoted = false;
  while (const auto cell = reader.nextCell()) {
    if (row.cells == INT_MAX) throw Error("ERR_TOO_LARGE", "A row has more cells than 32-bit indexing allows");
    const int column = row.cells++;
    const auto note = [&](char kind) {
      if (row.kinds.size() < kSampleCells) row.kinds += kind;
    };
    if (cell->text.done() || column < layout.labels) {
      note(' ');
      row.indent += row.indent == column;
      row.lead += row.lead == column;
      continue;
    }
    row.width = row.cells;
    Spelling spelling = spellingOf(layout);
    Complex z;
    const Form form = readScalar(cell->text, spelling, z);
    if (form != Form::kNone && !isBareUnit(cell->text, form)) {
      note(kindOfNumber(cell->text, form, z, spelling));
      const int integer = isDigits(cell->text) && z.real() < 1e9 ? static_cast<int>(z.real()) : -1;
      if (row.numbers == 0) {
        row.firstInteger = integer;
        firstIsQuoted = cell->quoted;
      }
      row.consecutive &= integer >= 0 && integer - row.numbers == row.firstInteger;
      row.quotedFirst = firstIsQuoted && !cell->quoted;
      ++row.numbers;
    } else if (const bool date = isDate(cell->text.rest()); date || isWord(cell->text.rest())) {
      note(!date && (form != Form::kNone || mayBeMeantAsNumber(cell->text)) ? 'u' : 'w');
      ++row.words;
      ++(row.lead == column ? row.lead : row.lateWords);
    } else {
      note('?');
      ++row.junk;
    }
  }
  return row;
}

// The fault in a number that may be the second half of the one before it: 1 +2i or 1,05.
const char* doubtOf(const Cell& cell, Form form, Form before, const TableLayout& layout) {
  if (layout.delimiterGiven || before != Form::kReal || cell.quoted) return nullptr;
  Cursor text = cell.text;
  if (layout.delimiter == ' ' && form == Form::kImaginary && takeSign(text) != 0) return "split";
  if (layout.delimiter == ',' && text.take('0') && isDigit(text.peek())) return "zeros";
  return nullptr;
}

int columnsOf(const TableLayout& layout) {
  return static_cast<int>(std::count_if(layout.places.begin(), layout.places.end(), [](int p) { return p >= 0; }));
}

CellReader rowsOf(Bytes text, const TableLayout& layout) {
  return {Cursor(text, layout.start), layout.delimiter, layout.places.size() == 1};
}

// Passes each number of a row to `store`, with its cell's place in the row and its form.
std::optional<Fault> scanRow(CellReader& reader, const TableLayout& layout, Spelling& spelling, auto store) {
  const std::vector<int>& places = layout.places;
  Form before = Form::kNone;
  int column = 0;
  for (; const auto cell = reader.nextCell(); column += column < INT_MAX) {
    const Cursor text = cell->text;
    Complex z;
    if (column >= std::ssize(places)) {
      if (!text.done()) return text.fault("long", column);
    } else if (places[column] == kLabel) {
      Spelling any = spellingOf(layout);
      const Form form = readScalar(text, any, z);
      if (form != Form::kNone && !isBareUnit(text, form)) return text.fault("label", column);
      if (column < layout.labels && namesSummary(text)) return text.fault("total", column);
    } else if (places[column] >= 0) {
      const Form form = readScalar(text, spelling, z);
      if (form == Form::kNone) return text.fault(text.done() ? "empty" : "number", column);
      if (const char* doubt = doubtOf(*cell, form, before, layout)) return text.fault(doubt, column);
      store(column, form, z, text);
      before = form;
    }
  }
  const auto missing = places.begin() + std::min<ptrdiff_t>(column, std::ssize(places));
  if (std::any_of(missing, places.end(), [](int p) { return p != kLabel; }))
    return reader.here().fault("short", column);
  return std::nullopt;
}

}  // namespace

std::vector<RowSummary> sampleRows(Bytes text, TableLayout layout) {
  CellReader reader(Cursor(text, layout.start), layout.delimiter);
  std::vector<RowSummary> rows;
  while (rows.size() < kSampleRows && reader.nextRow()) rows.push_back(summarize(reader, layout));
  return rows;
}

std::vector<std::string> readHeadings(Bytes text, TableLayout layout) {
  CellReader reader(Cursor(text, layout.start), layout.delimiter);
  std::vector<std::string> names;
  reader.nextRow();
  while (const auto cell = reader.nextCell()) {
    if (names.size() < kSampleCells) names.emplace_back(cell->text.rest().substr(0, kLongestName));
  }
  return names;
}

double countRows(Bytes text, TableLayout layout) {
  double rows = 0;
  for (CellReader reader = rowsOf(text, layout); reader.nextRow(); reader.skipLine()) ++rows;
  return rows;
}

TableScan scanTable(Bytes text, TableLayout layout, int rows, std::span<double> out) {
  const int cols = columnsOf(layout);
  const auto inRange = [&](int place) { return place < cols; };
  require(rows >= 0 && std::all_of(layout.places.begin(), layout.places.end(), inRange), "a table's sizes agree");
  const size_t entries = static_cast<size_t>(rows) * cols, width = entries ? out.size() / entries : 0;
  CellReader reader = rowsOf(text, layout);
  Spelling spelling = spellingOf(layout);
  TableScan scan;
  for (size_t row = 0; !scan.fault && reader.nextRow(); scan.rows = static_cast<double>(++row)) {
    require(width == 0 || row < static_cast<size_t>(rows), "room for every row");
    scan.fault = scanRow(reader, layout, spelling, [&](int column, Form form, Complex z, Cursor cell) {
      scan.complex |= form != Form::kReal;
      if (spelling.marked && !scan.marked) scan.marked = cell.fault("marked", column);
      const size_t p = (static_cast<size_t>(layout.places[column]) * rows + row) * width;
      if (width >= 1) out[p] = z.real();
      if (width >= 2) out[p + 1] = z.imag();
    });
  }
  if (spelling.marked) scan.decimal = spelling.decimal;
  scan.settled = spelling.settled;
  return scan;
}

}  // namespace eigenpack::io
