#include "arpack/driver.h"

#include <algorithm>
#include <climits>
#include <limits>

#include "lapack/fortran.h"

namespace eigenpack::arpack {

template <class T>
Driver<T>::Driver(std::span<const T> start, int kept, int ncv, bool hermitian, bool weighted)
    : n_(lapack::narrow(start.size())),
      kept_(kept),
      ncv_(ncv),
      hermitian_(hermitian),
      tridiagonal_(hermitian && !kIsComplex<T>),
      weighted_(weighted),
      aupd_(library_.routine<std::remove_pointer_t<decltype(aupd_)>>(kIsComplex<T>  ? "znaupd_"
                                                                     : tridiagonal_ ? "dsaupd_"
                                                                                    : "dnaupd_")),
      resid_(n_),
      v_(static_cast<size_t>(n_) * ncv),
      workd_(lapack::narrow(3.0 * n_)),
      workl_(lapack::narrow(tridiagonal_ ? ncv * (ncv + 8.0) : ncv * (3.0 * ncv + 6))),
      rwork_(ncv) {
  require(kept >= 1 && kept + 2 <= ncv && ncv <= n_, "sizes that ARPACK accepts");
  std::ranges::copy(start, resid_.data());
  iparam_[0] = 0;                 // supplied shifts
  iparam_[2] = INT_MAX;           // restarts
  iparam_[3] = 1;                 // block size
  iparam_[6] = weighted ? 3 : 1;  // mode 3 takes any OP that is self-adjoint in the inner product
}

template <class T>
Action Driver<T>::call() {
  double tol = std::numeric_limits<double>::min();  // 0 would mean machine precision
  const int lworkl = static_cast<int>(workl_.size());
  const auto callWith = [&](auto... rwork) {
    library_.call(aupd_, &ido_, weighted_ ? "G" : "I", &n_, "LM", &kept_, &tol, resid_.data(), &ncv_, v_.data(), &n_,
                  iparam_.data(), ipntr_.data(), workd_.data(), workl_.data(), &lworkl, rwork..., &info_, 1, 2);
  };
  if constexpr (kIsComplex<T>) {
    callWith(rwork_.data());
  } else {
    callWith();
  }
  return static_cast<Action>(ido_);
}

// On leaving, ARPACK puts the residual's norm where H has nothing, so only H's own entries are read.
template <class T>
std::vector<T> Driver<T>::hessenberg() const {
  const T* stored = workl_.data() + ipntr_[4] - 1;
  std::vector<T> entries(static_cast<size_t>(ncv_) * ncv_);
  const DenseView<T> H{entries.data(), ncv_, ncv_};
  for (int j = 0; j < ncv_; ++j) {
    if (tridiagonal_) {
      H(j, j) = stored[ncv_ + j];
      if (j > 0) H(j, j - 1) = H(j - 1, j) = stored[j];
    } else {
      std::copy_n(stored + static_cast<size_t>(j) * ncv_, std::min(j + 2, ncv_), &H(0, j));
    }
  }
  return entries;
}

template <class T>
void Driver<T>::setShifts(std::span<const Complex> shifts) {
  const int count = shiftCount();
  require(std::ssize(shifts) == count, "as many shifts as ARPACK asked for");
  T* place = workl_.data() + ipntr_[tridiagonal_ ? 10 : 13] - 1;
  for (int j = 0; j < count; ++j) {
    if constexpr (kIsComplex<T>) {
      place[j] = shifts[j];
    } else {
      place[j] = shifts[j].real();
      if (!tridiagonal_) place[count + j] = shifts[j].imag();
    }
  }
  if (!kIsComplex<T> || !hermitian_) return;
  // H is real but for rounding, which exact real shifts can turn into a purely imaginary subdiagonal entry. znapps
  // tests only the real part of such an entry, and would discard it.
  for (T& h : std::span(workl_.data() + ipntr_[4] - 1, static_cast<size_t>(ncv_) * ncv_)) h = std::real(h);
}

template class Driver<double>;
template class Driver<Complex>;

}  // namespace eigenpack::arpack
