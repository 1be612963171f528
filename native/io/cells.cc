#include "io/cells.h"

#include <algorithm>

#include "io/number.h"

namespace eigenpack::io {
namespace {

bool isAnyOf(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }

// Takes the text up to the next blank or any of the delimiters.
std::string_view takeToken(Cursor& in) {
  const char* start = in.at;
  while (!in.atLineEnd() && !isAnyOf(*in.at, " \t,;|")) ++in.at;
  return {start, static_cast<size_t>(in.at - start)};
}

bool isHashes(std::string_view text) { return text.size() >= 2 && text.find_first_not_of('#') == text.npos; }

// Whether a line begins with a spreadsheet's error in any language, such as #¡DIV/0! or #NV, or with the #### of a
// narrow column, and goes on as a row of numbers does.
bool beginsWithError(Cursor in) {
  const std::string_view first = takeToken(in);
  if (first.size() < 2) return false;
  const bool named = (first[1] >= 'A' && first[1] <= 'Z') || static_cast<uint8_t>(first[1]) >= 0x80;
  const bool marked = named && (first.find_first_of("/!?") != first.npos || first == "#NV");
  const bool delimited = isAnyOf(in.peek(), "\t,;|");
  int numbers = 0, errors = 0;
  while (!in.atLineEnd()) {
    ++in.at;
    const std::string_view token = takeToken(in);
    Spelling spelling{.decimal = 0};
    const Cursor text = in.from(token.data()).until(in.at);
    if (Complex z; readScalar(text, spelling, z) != Form::kNone) {
      numbers = 1;
    } else if (token.starts_with('#')) {
      errors = 1;
    } else if (!token.empty() && !delimited) {
      return false;
    }
  }
  if (isHashes(first)) return numbers + errors > 0 && (delimited || first.size() > 2);
  const bool lowerCase = std::any_of(first.begin(), first.end(), [](char c) { return c >= 'a' && c <= 'z'; });
  return !lowerCase && (delimited ? named && (numbers > 0 || marked) : marked);
}

// A spreadsheet's #N/A, #DIV/0! or #VALUE! is a cell, and to take it for a comment would lose a row.
bool isComment(Cursor in) {
  if (in.take('%') || in.take("//")) return true;
  if (in.peek() != '#' || beginsWithError(in)) return false;
  in.take('#');
  if (in.peek() == ',' || in.peek() == ';') return false;  // the heading of a column of row numbers
  const char* start = in.at;
  while (in.peek() >= 'A' && in.peek() <= 'Z') ++in.at;
  return in.at == start || !isAnyOf(in.peek(), "/!?,;\t");
}

// Whether a line is what a table of one column has for a value that is missing or does not fit.
bool isLostValue(Cursor in) {
  if (in.peek() != '"' && in.peek() != '#') return false;
  const std::string_view token = takeToken(in);
  in.skipBlanks();
  return in.atLineEnd() && (token == "\"\"" || (isHashes(token) && token.size() > 2));
}

// Moves past a parenthesis such as (1.5, -2), whose delimiters do not count.
void skipParenthesis(Cursor& in) {
  if (in.peek() != '(') return;
  const std::string_view near = in.rest().substr(0, 200);
  const size_t stop = near.find_first_of(")\r\n");
  if (stop != std::string_view::npos && near[stop] == ')') in.at += stop;
}

// Moves past the " + 2i" of MATLAB's "1 + 2i": a sign that stands alone can only join its neighbours.
void skipJoinedPart(Cursor& in) {
  Cursor ahead = in;
  ahead.skipBlanks();
  if (takeSign(ahead) == 0 || !ahead.takeBlank()) return;
  ahead.skipBlanks();
  if (!ahead.takeWord().done()) in = ahead;
}

}  // namespace

bool CellReader::nextRow() {
  for (; !in_.done(); in_.nextLine()) {
    checkpointAt(++steps_);
    Cursor ahead = in_;
    ahead.skipBlanks();
    if (oneColumn_ && isLostValue(ahead)) return inRow_ = true;
    if (isComment(ahead)) continue;
    while (ahead.take(delimiter_) || ahead.take("\"\"") || ahead.takeBlank()) continue;
    if (!ahead.atLineEnd()) return inRow_ = true;
  }
  return false;
}

std::optional<Cell> CellReader::nextCell() {
  if (!inRow_) return std::nullopt;
  checkpointAt(++steps_);
  skipPadding(in_);
  const std::optional<Cursor> quoted = takeQuoted();
  const Cell cell{quoted ? *quoted : takePlain(), quoted.has_value()};
  skipPadding(in_);
  inRow_ = delimiter_ == ' ' ? !in_.atLineEnd() : in_.take(delimiter_);
  return cell;
}

void CellReader::skipPadding(Cursor& in) const {
  while ((delimiter_ == ' ' || in.peek() != delimiter_) && in.takeBlank()) continue;
}

bool CellReader::atCellEnd(Cursor in) const {
  return in.atLineEnd() || (delimiter_ == ' ' ? in.takeBlank() : in.peek() == delimiter_);
}

std::optional<Cursor> CellReader::takeQuoted() {
  if (in_.peek() != '"') return std::nullopt;
  Cursor ahead = in_.from(in_.at + 1);
  ahead.skipBlanks();
  const Cursor start = ahead;
  const char* stop = ahead.at;
  while (!ahead.done()) {
    if (ahead.takeBlank()) continue;
    if (!ahead.take("\"\"") && *ahead.at++ == '"') {
      if (delimiter_ != ' ') skipPadding(ahead);
      if (!atCellEnd(ahead)) break;
      in_ = ahead;
      return start.until(stop);
    }
    stop = ahead.at;
  }
  return std::nullopt;
}

Cursor CellReader::takePlain() {
  const Cursor start = in_;
  skipParenthesis(in_);
  if (delimiter_ == ' ') {
    in_.takeWord();
    skipJoinedPart(in_);
    return start.until(in_.at);
  }
  const char* stop = in_.at;
  while (!in_.atLineEnd() && *in_.at != delimiter_) {
    if (in_.takeBlank()) continue;
    const auto ends = [delimiter = delimiter_](char c) { return !isVisibleAscii(c) || c == delimiter; };
    stop = in_.at = std::find_if(in_.at + 1, in_.end, ends);
  }
  return start.until(stop);
}

}  // namespace eigenpack::io
