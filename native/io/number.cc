#include "io/number.h"

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <limits>

namespace eigenpack::io {
namespace {

// Digits past the 768th cannot change how a double rounds, except by being nonzero.
constexpr int kMaxDigits = 800;

// A number as digits × 10^exponent.
class Decimal {
 public:
  // Takes a run of digits and returns its length.
  size_t takeDigits(Cursor& in, bool fraction) {
    const char *const start = in.at, *const end = in.end, *at = start;
    if (count_ == 0) at = std::find_if(at, end, [](char c) { return c != '0'; });
    int count = count_;
    for (; at != end && isDigit(*at) && count < kMaxDigits; ++at) digits_[count++] = *at;
    count_ = count;
    for (; at != end && isDigit(*at); ++at, ++exponent_) {
      if (*at != '0') digits_[kMaxDigits - 1] = '1';
    }
    if (fraction) exponent_ -= at - start;
    in.at = at;
    return at - start;
  }

  double value(int64_t power) {
    if (count_ == 0) return 0;
    const int64_t exponent = std::clamp<int64_t>(exponent_ + power, -9999, 9999);
    digits_[count_] = 'e';
    char* end = std::to_chars(digits_ + count_ + 1, digits_ + sizeof digits_, exponent).ptr;
#ifdef __cpp_lib_to_chars
    if (double x; std::from_chars(digits_, end, x).ec == std::errc()) return x;
#endif
    *end = '\0';
    return std::strtod(digits_, nullptr);  // With no decimal mark in the text, the locale does not matter.
  }

 private:
  char digits_[kMaxDigits + 8];
  int count_ = 0;
  int64_t exponent_ = 0;
};

bool takeNotFinite(Cursor& in, double& x) {
  const bool infinite = in.takeIgnoringCase("infinity") || in.takeIgnoringCase("inf");
  x = infinite ? std::numeric_limits<double>::infinity() : std::numeric_limits<double>::quiet_NaN();
  return infinite || in.takeIgnoringCase("nan");
}

// Takes the groups that follow the 1 of 1,234,567.8, and returns the decimal mark that they imply, or 0 for none.
char takeGroups(Cursor& in, const Spelling& spelling, Decimal& number) {
  const char mark = in.peek(), decimal = mark == ',' ? '.' : ',';
  if ((mark != ',' && mark != '.') || mark == spelling.decimal) return 0;
  Cursor ahead = in;
  while (ahead.take(mark)) {
    if (ahead.rest().size() < 3 || !std::all_of(ahead.at, ahead.at + 3, isDigit)) return 0;
    ahead.at += 3;
  }
  if (isDigit(ahead.peek()) || !(spelling.grouped || ahead.peek() == decimal)) return 0;
  while (in.take(mark)) number.takeDigits(in, false);
  return decimal;
}

bool takeExponent(Cursor& in, bool letterOptional, int64_t& power) {
  const char letter = static_cast<char>(in.peek() | 0x20);
  const bool lettered = letter == 'e' || letter == 'd' || letter == 'q';
  if (!lettered && !(letterOptional && (in.peek() == '+' || in.peek() == '-'))) return false;
  Cursor ahead = in.from(in.at + lettered);
  const int sign = takeSign(ahead);
  if (!isDigit(ahead.peek())) return false;
  for (power = 0; isDigit(ahead.peek()); ++ahead.at) {
    power = std::min<int64_t>(10 * power + (*ahead.at - '0'), int64_t{1} << 58);
  }
  if (sign < 0) power = -power;
  in = ahead;
  return true;
}

bool takeMagnitude(Cursor& in, Spelling& spelling, double& x) {
  const char* start = in.at;
  Decimal number;
  const size_t whole = number.takeDigits(in, false);
  const bool mayLeadGroups = whole >= 1 && whole <= 3 && *start != '0';
  const char implied = mayLeadGroups ? takeGroups(in, spelling, number) : 0;

  const char mark = in.peek(), wanted = implied ? implied : spelling.decimal;
  const bool isMark = mark == '.' || (mark == ',' && in.rest().size() > 1 && isDigit(in.at[1]));
  const bool marked = isMark && (!wanted || mark == wanted) && in.take(mark);
  const size_t fraction = marked ? number.takeDigits(in, true) : 0;
  if (whole + fraction == 0) return !marked && takeNotFinite(in, x);

  int64_t power = spelling.scale;
  const bool hasExponent = takeExponent(in, spelling.fortran && marked, power);
  if (marked) {
    spelling.decimal = mark;
    if (!mayLeadGroups || fraction != 3 || hasExponent || implied) spelling.settled = true;
    spelling.marked = true;
  }
  x = number.value(power);
  return true;
}

bool takeUnit(Cursor& in) {
  Cursor ahead = in;
  ahead.take('*');
  if (!ahead.take("im") && !ahead.takeIgnoringCase("i") && !ahead.takeIgnoringCase("j")) return false;
  in = ahead;
  return true;
}

// 2019/20 and 03/2024 are dates.
bool isPeriod(std::string_view above, std::string_view below) {
  const auto isYear = [](std::string_view text) {
    return text.size() == 4 && (text.starts_with("19") || text.starts_with("20"));
  };
  return (above.size() > 1 && above[0] == '0') || (isYear(above) && (below.size() == 2 || isYear(below))) ||
         (isYear(below) && above.size() <= 2 && below != "2000" && below != "2048");
}

// Takes the /4 of 3/4, or the //4 of Julia, and divides `x` by it. `start` is where the numerator began.
void takeDivisor(Cursor& in, Cursor start, double& x) {
  if (in.peek() != '/') return;
  takeSign(start);
  Cursor ahead = in.from(in.at + 1);
  ahead.take('/');
  Cursor digits = ahead.until(std::find_if_not(ahead.at, ahead.end, isDigit));
  const std::string_view above = start.until(in.at).rest();
  if (digits.peek() == '0' || !std::all_of(above.begin(), above.end(), isDigit) || isPeriod(above, digits.rest()))
    return;
  Spelling plain;
  double divisor;
  if (!takeReal(digits, plain, divisor)) return;
  x /= divisor;
  in.at = digits.at;
}

bool takeRational(Cursor& in, Spelling& spelling, double& x) {
  const Cursor start = in;
  if (!takeReal(in, spelling, x)) return false;
  takeDivisor(in, start, x);
  return true;
}

// Takes the imaginary unit, and the divisor that may follow it as in 3i/4.
bool takeUnitOf(Cursor& in, double& im) {
  if (!takeUnit(in)) return false;
  takeDivisor(in, in, im);
  return true;
}

// Takes what follows a real part: a sign, a number that may be left out, and the imaginary unit.
bool takeImaginaryPart(Cursor& in, Spelling& spelling, double& im) {
  const int sign = takeSign(in);
  in.skipBlanks();
  if (!takeRational(in, spelling, im)) im = 1;
  if (sign < 0) im = -im;
  return sign != 0 && takeUnitOf(in, im);
}

// Takes the (1.5,-2) of Fortran, C++ and Octave, from after its opening parenthesis.
bool takePair(Cursor& in, Complex& z) {
  Spelling plain;
  double parts[2];
  Cursor ahead = in;
  for (int part = 0; part < 2; ++part) {
    ahead.skipBlanks();
    const char* stop = std::find(ahead.at, ahead.end, part == 0 ? ',' : ')');
    Cursor text = ahead.until(stop);
    if (stop == ahead.end || !takeReal(text, plain, parts[part])) return false;
    text.skipBlanks();
    if (!text.done()) return false;
    ahead.at = stop + 1;
  }
  z = {parts[0], parts[1]};
  in = ahead;
  return true;
}

}  // namespace

int takeSign(Cursor& in) {
  if (isDigit(in.peek())) return 0;
  if (in.take('+')) return 1;
  // The hyphen, the minus sign, and the en dash that word processors make of it.
  return in.take('-') || in.take("\xe2\x88\x92") || in.take("\xe2\x80\x93") ? -1 : 0;
}

bool takeReal(Cursor& in, Spelling& spelling, double& x) {
  const char* start = in.at;
  const int sign = takeSign(in);
  if (!takeMagnitude(in, spelling, x)) {
    in.at = start;
    return false;
  }
  if (sign < 0) x = -x;
  return true;
}

Form readScalar(Cursor text, Spelling& spelling, Complex& z) {
  const bool enclosed = text.take('(');
  if (enclosed && takePair(text, z)) return text.done() ? Form::kComplex : Form::kNone;
  double first, second = 0;
  const bool hasDigits = takeRational(text, spelling, first);
  if (!hasDigits) first = takeSign(text) < 0 ? -1 : 1;
  if (!hasDigits && (enclosed || text.peek() == '*')) return Form::kNone;
  const bool imaginary = !text.done() && takeUnitOf(text, first);
  if (!hasDigits && !imaginary) return Form::kNone;
  Form form = Form::kReal;
  if (imaginary) {
    form = Form::kImaginary;
    std::swap(first, second);
  } else if (!text.done() || enclosed) {  // Accountants write (5) for -5, so it is not taken for 5.
    form = Form::kComplex;
    text.skipBlanks();
    if (!takeImaginaryPart(text, spelling, second)) return Form::kNone;
  }
  z = {first, second};
  return (!enclosed || text.take(')')) && text.done() ? form : Form::kNone;
}

}  // namespace eigenpack::io
