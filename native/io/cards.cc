#include "io/cards.h"

#include <algorithm>

#include "core/error.h"
#include "io/number.h"

namespace eigenpack::io {
namespace {

const char* readField(Cursor field, const CardField& format, double& x) {
  Spelling spelling{.fortran = true, .scale = -format.scale};
  if (!readReal(field, spelling, x)) return field.done() ? "empty" : "number";
  // Fortran would put a point before the last `decimals` digits, and a C program would not.
  return format.decimals > 0 && !spelling.marked && x != 0 && isFinite(x) ? "point" : nullptr;
}

// Some writers, SciPy among them, do not keep to the widths that they state, but do keep their numbers apart.
bool readSeparated(Cursor line, std::span<const CardField> fields, std::span<double> out) {
  for (size_t item = 0; item < out.size(); ++item) {
    line.skipBlanks();
    if (readField(line.takeWord(), fields[item], out[item])) return false;
  }
  line.skipBlanks();
  return line.done();
}

std::optional<Fault> readColumns(Cursor line, std::span<const CardField> fields, std::span<double> out) {
  std::string packed;
  for (size_t item = 0; item < out.size(); ++item) {
    const CardField& format = fields[item];
    line.at += std::min<size_t>(format.skip, line.rest().size());
    const Cursor field = line.until(line.at + std::min<size_t>(format.width, line.rest().size()));
    line.at = field.end;
    // Old compilers wrote a blank for an exponent's plus sign. Any other inner blank shows that the columns are off.
    packed.clear();
    for (const char c : field.rest()) {
      if (c != ' ' || (!packed.empty() && packed.back() != 'E' && packed.back() != 'D')) packed += c;
    }
    packed.erase(packed.find_last_not_of(' ') + 1);
    const Cursor number({reinterpret_cast<const uint8_t*>(packed.data()), packed.size()}, 0);
    if (const char* kind = readField(number, format, out[item])) return field.fault(kind, static_cast<int>(item));
  }
  line.skipBlanks();
  if (!line.done()) return line.fault("long", static_cast<int>(out.size()));
  return std::nullopt;
}

}  // namespace

Scan scanCards(Bytes text, double start, CardFormat format, std::span<double> out) {
  require(!format.first.empty() && !format.later.empty(), "a format with fields");
  Cursor in(text, start);
  for (size_t p = 0, lines = 0; p < out.size(); in.nextLine()) {
    checkpointAt(++lines);
    if (in.done()) return {.fault = in.fault("few")};
    const Cursor line = in.until(in.lineEnd());
    in.skipBlanks();
    if (in.atLineEnd()) continue;
    in.at = line.end;
    const std::vector<CardField>& fields = p == 0 ? format.first : format.later;
    const auto part = out.subspan(p, std::min(fields.size(), out.size() - p));
    if (!readSeparated(line, fields, part)) {
      if (auto fault = readColumns(line, fields, part)) return {.fault = fault};
    }
    p += part.size();
  }
  return {in.offset(), std::nullopt};
}

}  // namespace eigenpack::io
