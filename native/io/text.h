// A position in UTF-8 text, and how a scanner reports what it could not read.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/job.h"

namespace eigenpack::io {

using Bytes = std::span<const uint8_t>;

// TypeScript words the message. Offsets are doubles, since a file may be longer than an int can count.
struct Fault {
  std::string kind;
  double start = 0;
  double end = 0;
  int column = 0;  // 0-based, among the items of a line

  void fields(auto visit) {
    visit("kind", kind);
    visit("start", start);
    visit("end", end);
    visit("column", column);
  }
};

// Where a scanner ended, or the fault that stopped it.
struct Scan {
  double end = 0;
  std::optional<Fault> fault;

  void fields(auto visit) {
    visit("end", end);
    visit("fault", fault);
  }
};

inline bool isDigit(char c) { return c >= '0' && c <= '9'; }
inline bool isVisibleAscii(char c) { return c > ' ' && c <= '~'; }
inline bool isLineEnd(char c) { return c == '\n' || c == '\r'; }

struct Cursor {
  const char* origin;
  const char* at;
  const char* end;

  Cursor(Bytes text, double start);

  bool done() const { return at == end; }
  char peek() const { return done() ? '\0' : *at; }
  bool atLineEnd() const { return done() || isLineEnd(*at); }
  double offset() const { return static_cast<double>(at - origin); }
  std::string_view rest() const { return {at, static_cast<size_t>(end - at)}; }

  // The text from here up to `stop`.
  Cursor until(const char* stop) const {
    Cursor part = *this;
    part.end = stop;
    return part;
  }

  // The text from `start` on.
  Cursor from(const char* start) const {
    Cursor part = *this;
    part.at = start;
    return part;
  }

  bool take(char c) {
    if (done() || *at != c) return false;
    ++at;
    return true;
  }

  bool take(std::string_view word) {
    if (!rest().starts_with(word)) return false;
    at += word.size();
    return true;
  }

  // `word` is in lower case.
  bool takeIgnoringCase(std::string_view word);

  // Takes one blank of any of the kinds that editors and spreadsheets write.
  bool takeBlank() {
    if (atLineEnd() || isVisibleAscii(*at)) return false;
    return take(' ') || take('\t') || takeRareBlank();
  }

  void skipBlanks() {
    while (takeBlank()) continue;
  }

  const char* lineEnd() const;

  // Moves to the start of the next line. A line ends in LF, CR or CR LF.
  void nextLine() {
    if (!atLineEnd()) at = lineEnd();
    take('\r');
    take('\n');
  }

  // Takes the text up to the next blank or line end.
  Cursor takeWord();

  // A fault that spans the rest of this text.
  Fault fault(const char* kind, int column = 0) const {
    return {kind, offset(), static_cast<double>(end - origin), column};
  }

 private:
  bool takeRareBlank();
};

// The 1-based line that holds an offset.
double lineAt(Bytes text, double offset);

// The offset of the first line from `start` on that is neither blank nor begins with one of the `comment` characters.
double skipBlanks(Bytes text, double start, std::string comment);

// The offset of the line that is `count` lines on from `start`.
double skipLines(Bytes text, double start, double count);

}  // namespace eigenpack::io
