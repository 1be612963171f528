// What a restarted Krylov method offers its driver. An engine keeps the decomposition
//
//   OP V = V H + f bᴴ,   Vᴴ W V = I,   Vᴴ W f = 0,
//
// where W is the weight of the inner product: a Hermitian positive semidefinite matrix, or the identity. It reaches OP
// and W by reverse communication. Which Ritz values are wanted, and when they have converged, is the driver's business:
//
//   for (;;) {
//     while (const auto request = engine.step()) serve(*request);
//     if (satisfied(engine.ritz())) break;
//     engine.restart(order);
//   }
//   engine.extract(chosen, Q);
//
// The driver scales OP and W to norms between about 1e-60 and 1e60, and gives back only finite products.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/scalar.h"
#include "core/views.h"
#include "vectors/columns.h"

namespace eigenpack::krylov {

template <class T>
struct Setup {
  int n = 0;
  int wanted = 0;          // at least 1
  int ncv = 0;             // the columns of V: wanted + 2 <= ncv < n - locked.cols
  int firstNcv = 0;        // if not 0, the Krylov–Schur engine uses only this many of them until it has proved slow
  bool hermitian = false;  // OP is self-adjoint in the inner product
  bool weighted = false;   // W is not the identity
  uint64_t seed = 0;       // for the vectors that carry on after a breakdown
  bool inverted = false;   // OP is shifted and inverted, so a few of its values may dwarf the rest
  int width = 1;           // the columns of f, for the block engine; the recurrences of a probe
  double tol = 0;          // the relative residual that the driver is waiting for, as a hint

  // Not zero, but neither normalised nor orthogonal to `locked`. Read during construction only. The block engine takes
  // up to `width` columns, and draws the rest.
  std::span<const T> start;

  // Orthonormal columns Q that span a nearly invariant subspace, and W Q. The engine works with (I - Q Qᴴ W) OP on
  // their complement. Both outlive it; they are the same view when there is no weight, and may have no columns.
  DenseView<const T> locked;
  DenseView<const T> weightedLocked;

  // An unwanted point, for an engine that cannot keep V orthogonal to Q and so must give Q some eigenvalue.
  T unwanted = 0;
};

// Asks for y = OP x, or y = W x. The vectors have length n, do not overlap, and belong to the engine.
template <class T>
struct Request {
  enum Kind { kOperator, kWeight } kind;
  const T* x;
  T* y;
  int count = 1;  // the columns of x and of y, which lie `stride` entries apart
  size_t stride = 0;
};

template <class T>
Request<T> requestFor(typename Request<T>::Kind kind, vectors::Columns<T> X, vectors::Columns<T> Y) {
  return {kind, X.data, Y.data, X.cols, X.stride};
}

// The eigenvalues of H, in any order, but for a real H a conjugate pair is adjacent, positive imaginary part first.
struct Ritz {
  std::vector<Complex> values;
  std::vector<double> estimates;  // the norm of OP x - θ x for each unit Ritz vector x
  bool exhausted = false;         // the engine cannot restart; there may then be fewer than ncv values, even none

  // From the Krylov–Schur engine only, for the test of its filter polynomial.
  int kept = 0;         // the leading values of the last `order` that this cycle began with
  double logNorms = 0;  // the sum of the logarithms of the subdiagonal entries that it added

  int room = 0;  // the steps that are left of a cycle that has paused

  // From that engine too, unless OP is Hermitian: the largest |θᵢ xᵢᴴx| of each Ritz vector x with those of far larger
  // values. OP makes the Schur vector of θ about this long, however small θ is.
  std::vector<double> couplings{};

  template <class Visit>
  void fields(Visit&& visit) {
    visit("values", values);
    visit("estimates", estimates);
    visit("exhausted", exhausted);
    visit("kept", kept);
    visit("logNorms", logNorms);
    visit("room", room);
    visit("couplings", couplings);
  }
};

template <class T>
class Engine {
 public:
  virtual ~Engine() = default;

  // Extends V, and returns the next product that it needs, or nothing at the end of a cycle. At an invariant subspace
  // it goes on with a random vector. When the weight leaves it no vector of positive norm, it stops, exhausted.
  virtual std::optional<Request<T>> step() = 0;

  // Lets `step` go on with the cycle, and pause again after this many more columns. Only the Krylov–Schur engine
  // pauses.
  virtual void pauseAfter(int /*steps*/) {}

  // The rest may be called when `step` has returned nothing.
  virtual Ritz ritz() = 0;

  // Shrinks a full V. `order` is a permutation of the indices of ritz().values, most wanted first, with conjugate pairs
  // of a real H adjacent. The engine keeps at least the first `wanted`.
  virtual void restart(std::span<const int> order) = 0;

  // Writes the Schur vectors of the `chosen` values, in that order, to the n by chosen.size() matrix `out`; for a
  // Hermitian OP they are Ritz vectors. Conjugate pairs of a real H are whole and adjacent. This ends the iteration.
  virtual void extract(std::span<const int> chosen, DenseView<T> out) = 0;

  virtual size_t bytes() const = 0;
};

}  // namespace eigenpack::krylov
