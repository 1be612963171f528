#include "raw_arpack/solve.h"

#include <algorithm>
#include <climits>
#include <cstring>
#include <tuple>

#include "core/error.h"
#include "lapack/library.h"

namespace eigenpack::raw_arpack {
namespace {

template <class T>
void copyColumns(const T* from, size_t rows, size_t cols, std::span<T> to, size_t ld) {
  require(cols == 0 || (ld >= rows && to.size() >= (cols - 1) * ld + rows), "room for the columns");
  for (size_t j = 0; j < cols; ++j) std::copy_n(from + j * rows, rows, to.data() + j * ld);
}

template <class T>
bool allFinite(const Buffer<T>& values) {
  return std::all_of(values.begin(), values.end(), [](T x) { return isFinite(x); });
}

std::string element(const char* array, size_t index) { return array + ("[" + std::to_string(index) + "]"); }

// Calls a routine that takes every argument by address, and the lengths of its strings after them.
template <class... Arguments>
void call(const arpack::Library& library, const std::string& name, Arguments... arguments) {
  library.call(library.routine<void(Arguments...)>((name + "_").c_str()), arguments...);
}

constexpr size_t kOneLetter = 1, kTwoLetters = 2;

}  // namespace

template <class T>
Solve<T>::Solve(Settings settings, const Mirror<T>& caller, int info) : s_(std::move(settings)), info_(info) {
  const size_t n = s_.n, ncv = s_.ncv;
  require(s_.nev >= 1 && s_.ncv > s_.nev && s_.n >= s_.ncv && s_.n <= INT_MAX / 3 && ncv * (ncv + 3) <= INT_MAX / 3 &&
              s_.bmat.size() == kOneLetter && s_.which.size() == kTwoLetters && !(s_.symmetric && kIsComplex<T>),
          "settings that ARPACK accepts");
  resid_ = Buffer<T>(n);
  v_ = Buffer<T>(n * (ncv + 1));  // dnaupd writes one more column when a restart leaves it nothing to extend.
  workd_ = Buffer<T>(3 * n);
  workl_ = Buffer<T>(ncv * (s_.symmetric ? ncv + 8 : 3 * ncv + (kIsComplex<T> ? 5 : 6)));
  rwork_ = Buffer<double>(ncv);
  ensureFits(caller);
  std::copy_n(caller.iparam.begin(), iparam_.size(), iparam_.begin());
  if (info != 0) takeFinite(caller.resid, resid_, 0, n, "resid");
  library_.emplace();
}

template <class T>
std::string Solve<T>::routine(const char* stage) const {
  return (kIsComplex<T> ? "zn" : s_.symmetric ? "ds" : "dn") + std::string(stage);
}

template <class T>
void Solve<T>::ensureFits(const Mirror<T>& caller) const {
  require(caller.resid.size() >= resid_.size() && caller.workd.size() >= workd_.size() &&
              caller.workl.size() >= workl_.size() && caller.iparam.size() >= iparam_.size() &&
              caller.ipntr.size() >= pointerCount(),
          "arrays as long as ARPACK's");
}

template <class T>
size_t Solve<T>::shiftLength() const {
  return ido_ != kShifts ? 0 : iparam_[7] * (kIsComplex<T> || s_.symmetric ? 1 : 2);
}

template <class T>
void Solve<T>::ensureUntouched(const Mirror<T>& caller, const char* stage) const {
  if (spent_) throw Error("ERR_INVALID_STATE", routine(stage) + ": the solve is over; begin another with ido[0] = 0");
  ensureFits(caller);
  const auto compare = [&]<class U>(const char* name, const U* own, const U* given, size_t first, size_t end) {
    if (std::memcmp(own + first, given + first, (end - first) * sizeof(U)) == 0) return;
    while (first + 1 < end && std::memcmp(own + first, given + first, sizeof(U)) == 0) ++first;
    throw Error("ERR_INVALID_STATE", routine(stage) + ": " + element(name, first * (kIsComplex<U> ? 2 : 1)) +
                                         " must be as the last call left it; it was changed");
  };
  compare("iparam", iparam_.data(), caller.iparam.data(), 0, iparam_.size());
  compare("ipntr", ipntr_.data(), caller.ipntr.data(), 0, pointerCount());
  compare("workl", workl_.data(), caller.workl.data(), 0, firstShift());
  compare("workl", workl_.data(), caller.workl.data(), firstShift() + shiftLength(), workl_.size());
}

template <class T>
void Solve<T>::takeFinite(std::span<const T> from, Buffer<T>& to, size_t first, size_t count, const char* name) {
  for (size_t i = first; i < first + count; ++i) {
    if (isFinite(to[i] = from[i])) continue;
    const bool imaginary = std::isfinite(std::real(to[i]));
    const double part = imaginary ? std::imag(to[i]) : std::real(to[i]);
    throw Error("ERR_NOT_FINITE", routine("aupd") + ": " + element(name, kIsComplex<T> ? 2 * i + imaginary : i) +
                                      " must be finite; received " +
                                      (std::isnan(part) ? "NaN"
                                       : part > 0       ? "Infinity"
                                                        : "-Infinity"));
  }
}

// dnaupd applies a complex shift together with its conjugate, and skips the next shift unseen. It passes over a lone
// one at the end, which it may itself have parted from its twin, but it needs at least one shift to apply.
template <class T>
void Solve<T>::ensurePairedShifts() const {
  const int count = iparam_[7];
  const T *re = workl_.data() + firstShift(), *im = re + count;
  for (int j = 0; j < count; j += im[j] == T{} ? 1 : 2) {
    if (im[j] == T{} || (j + 1 < count ? re[j + 1] == re[j] && im[j + 1] == -im[j] : j > 0)) continue;
    throw Error("ERR_INVALID_ARGUMENT", "dnaupd: the complex shift at " + element("workl", firstShift() + j) +
                                            " must be followed by its conjugate");
  }
}

template <class T>
void Solve<T>::takeAnswer(const Mirror<T>& caller) {
  if (ido_ == kShifts) {
    takeFinite(caller.workl, workl_, firstShift(), shiftLength(), "workl");
    if (!kIsComplex<T> && !s_.symmetric) ensurePairedShifts();
    return;
  }
  takeFinite(caller.workd, workd_, ipntr_[1] - 1, s_.n, "workd");
  // In dsaupd's mode 2 the caller also replaces x by A x.
  if (s_.symmetric && iparam_[6] == 2 && ido_ != 2) takeFinite(caller.workd, workd_, ipntr_[0] - 1, s_.n, "workd");
}

template <class T>
void Solve<T>::publish(const Mirror<T>& caller) const {
  std::copy(iparam_.begin(), iparam_.end(), caller.iparam.begin());
  std::copy_n(ipntr_.begin(), pointerCount(), caller.ipntr.begin());
  std::copy(workd_.begin(), workd_.end(), caller.workd.begin());
  std::copy(workl_.begin(), workl_.end(), caller.workl.begin());
  if (ido_ != kShifts && ido_ != kDone) return;
  std::copy(resid_.begin(), resid_.end(), caller.resid.begin());
  copyColumns(v_.data(), s_.n, s_.ncv, caller.v, caller.ldv);
}

template <class T>
std::array<int, 2> Solve<T>::iterate(const Mirror<T>& caller) {
  require(ido_ != kDone || spent_, "an iteration that has not ended");
  if (ido_ != kStart) {
    ensureUntouched(caller, "aupd");
    takeAnswer(caller);
  }
  const int lworkl = static_cast<int>(workl_.size());
  const auto callWith = [&](auto... rwork) {
    call(*library_, routine("aupd"), &ido_, s_.bmat.data(), &s_.n, s_.which.data(), &s_.nev, &s_.tol, resid_.data(),
         &s_.ncv, v_.data(), &s_.n, iparam_.data(), ipntr_.data(), workd_.data(), workl_.data(), &lworkl, rwork...,
         &info_, kOneLetter, kTwoLetters);
  };
  kIsComplex<T> ? callWith(rwork_.data()) : callWith();
  spent_ = lapack::takeRejection().position != 0 || !allFinite(workd_) || !allFinite(workl_);
  if (spent_ || ido_ == kDone) library_.reset();
  if (spent_) throw Error("ERR_NOT_FINITE", routine("aupd") + ": the iteration overflowed; scale the operator");
  spent_ = ido_ == kDone && info_ < 0;
  publish(caller);
  return {ido_, info_};
}

template <class T>
int Solve<T>::callEupd(const Extraction<T>& wanted, T* d, double* di, T* z) {
  Buffer<int> select(s_.ncv);
  Buffer<T> workev(3 * static_cast<size_t>(s_.ncv));
  const int rvec = wanted.rvec, lworkl = static_cast<int>(workl_.size());
  int nev = s_.nev, info = 0;
  const auto sigma = reinterpret_cast<const double*>(&wanted.sigma);
  const auto callWith = [&](auto outputs, auto... rwork) {
    std::apply(
        [&](auto... own) {
          call(arpack::Library(), routine("eupd"), &rvec, &wanted.howmny, select.data(), own..., s_.bmat.data(), &s_.n,
               s_.which.data(), &nev, &s_.tol, resid_.data(), &s_.ncv, v_.data(), &s_.n, iparam_.data(), ipntr_.data(),
               workd_.data(), workl_.data(), &lworkl, rwork..., &info, kOneLetter, kOneLetter, kTwoLetters);
        },
        outputs);
  };
  if (kIsComplex<T>) {
    callWith(std::tuple(d, z, &s_.n, sigma, workev.data()), rwork_.data());
  } else if (s_.symmetric) {
    callWith(std::tuple(d, z, &s_.n, sigma));
  } else {
    callWith(std::tuple(d, di, z, &s_.n, sigma, sigma + 1, workev.data()));
  }
  return info;
}

template <class T>
int Solve<T>::extract(const Mirror<T>& caller, const Extraction<T>& wanted) {
  ensureUntouched(caller, "eupd");
  const size_t converged = iparam_[4];
  require(ido_ == kDone && converged <= wanted.d.size(), "a finished iteration, and room for its values");
  Buffer<T> d(s_.ncv), z(wanted.rvec ? s_.n * (converged + 1) : 0);
  Buffer<double> di(s_.ncv);
  const int info = callEupd(wanted, d.data(), di.data(), z.data());
  spent_ = true;
  publish(caller);
  if (info != 0) return info;
  std::copy_n(d.data(), converged, wanted.d.begin());
  std::copy_n(di.data(), std::min(converged, wanted.di.size()), wanted.di.begin());
  if (wanted.rvec && !wanted.z.empty()) copyColumns(z.data(), s_.n, converged, wanted.z, wanted.ldz);
  return 0;
}

template class Solve<double>;
template class Solve<Complex>;

}  // namespace eigenpack::raw_arpack
