#include "io/text.h"

#include <algorithm>

#include "core/error.h"

namespace eigenpack::io {

Cursor::Cursor(Bytes text, double start) : origin(reinterpret_cast<const char*>(text.data())) {
  require(start >= 0 && start <= static_cast<double>(text.size()), "an offset lies within the text");
  at = origin + static_cast<size_t>(start);
  end = origin + text.size();
}

const char* Cursor::lineEnd() const {
  // Searching for one character at a time is vectorised. Windows keep that linear when the text has none of it.
  for (std::string_view left = rest(); !left.empty();) {
    const std::string_view window = left.substr(0, 512), line = window.substr(0, window.find('\n'));
    const size_t length = std::min(line.size(), line.find('\r'));
    if (length < window.size()) return left.data() + length;
    left.remove_prefix(window.size());
  }
  return end;
}

bool Cursor::takeIgnoringCase(std::string_view word) {
  const auto same = [](char lower, char c) { return lower == (c | 0x20); };
  if (rest().size() < word.size() || !std::equal(word.begin(), word.end(), at, same)) return false;
  at += word.size();
  return true;
}

bool Cursor::takeRareBlank() {
  // Form feed, DOS's end of file, no-break, thin, narrow, zero-width and ideographic spaces, a stray byte-order mark,
  // and the no-break space of the one-byte code pages.
  for (const char* blank : {"\f", "\x1a", "\xc2\xa0", "\xe2\x80\x89", "\xe2\x80\xaf", "\xe2\x80\x8b", "\xe3\x80\x80",
                            "\xef\xbb\xbf", "\xa0"}) {
    if (take(blank)) return true;
  }
  return false;
}

Cursor Cursor::takeWord() {
  const Cursor start = *this;
  while (!atLineEnd() && !Cursor(*this).takeBlank()) ++at;
  return start.until(at);
}

double lineAt(Bytes text, double offset) {
  const char* stop = Cursor(text, offset).at;
  size_t line = 1;
  for (Cursor in(text, 0);; ++line) {
    checkpointAt(line);
    in.nextLine();
    if (in.at > stop || in.done()) return static_cast<double>(line);
  }
}

double skipBlanks(Bytes text, double start, std::string comment) {
  Cursor in(text, start);
  for (size_t line = 0; !in.done(); in.nextLine()) {
    checkpointAt(++line);
    in.skipBlanks();
    if (!in.atLineEnd() && comment.find(in.peek()) == std::string::npos) break;
  }
  return in.offset();
}

double skipLines(Bytes text, double start, double count) {
  Cursor in(text, start);
  for (size_t line = 0; static_cast<double>(line) < count && !in.done(); in.nextLine()) checkpointAt(++line);
  return in.offset();
}

}  // namespace eigenpack::io
