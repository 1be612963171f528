// Hessenberg and Schur forms of a matrix or a pencil, computed in the caller's matrices.
#pragma once

#include <span>

#include "dense/matrices.h"
#include "lapack/qz.h"

namespace eigenpack::dense {

// A = Q S Zᴴ and B = Q T Zᴴ, where S and T start out as A and B. A standard problem has an empty T, Q, alpha and beta,
// and A = Z S Zᴴ. Q and Z may also be empty because they are not wanted.
template <class Scalar>
struct Form {
  DenseView<Scalar> S, T, Q, Z;
  std::span<Complex> values, alpha;
  std::span<double> beta;

  template <class Visit>
  void fields(Visit&& visit) {
    visit("S", S);
    visit("T", T);
    visit("Q", Q);
    visit("Z", Z);
    visit("values", values);
    visit("alpha", alpha);
    visit("beta", beta);
  }

  bool isPencil() const { return isWanted(T); }
  Pencil<Scalar> pencil() const { return {S, T, Q, Z}; }
  Quotients quotients() const { return {alpha, beta}; }

  int order() const {
    const int n = orderOf(S, T, Q, Z);
    require(std::ssize(values) == n && (!isPencil() || (std::ssize(alpha) == n && std::ssize(beta) == n)),
            "one value a row");
    return n;
  }
};

// Makes S upper Hessenberg and T upper triangular.
template <class T>
void hessenbergForm(Form<T> form);

// Makes S quasi-triangular and T triangular, and lists the values in the order of the diagonal. Returns whether a
// pencil is singular.
template <class T>
bool schurForm(Form<T> form);

// Checks a form that comes from the user, puts its blocks in LAPACK's standard shape, and lists its values.
template <class T>
void adoptForm(Form<T> form);

// Turns a real Schur form into a complex one, which is triangular.
void complexForm(Form<double> real, Form<Complex> form);

// Moves the selected values to the top, with the conjugates that share their blocks. Returns how many they are.
template <class T>
int reorderForm(Form<T> form, std::span<const int> select);

}  // namespace eigenpack::dense
