// Hessenberg and Schur forms of a matrix or a pencil, computed in the caller's matrices.
#pragma once

#include <span>
#include <vector>

#include "dense/matrices.h"
#include "dense/order.h"
#include "lapack/qz.h"
#include "lapack/split_blas.h"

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

  // Multiplies the rows from j on by Uᴴ and the columns by V. A standard problem has U = V.
  void transformBlock(int j, DenseView<Scalar> U, DenseView<Scalar> V) const {
    for (const DenseView<Scalar> M : {S, T}) transformRows(M, j, U);
    for (const DenseView<Scalar> M : {S, T, Z}) transformColumns(M, j, V);
    transformColumns(Q, j, U);
  }

  int order() const {
    const int n = orderOf(S, T, Q, Z);
    require(std::ssize(values) == n && (!isPencil() || (std::ssize(alpha) == n && std::ssize(beta) == n)),
            "one value a row");
    return n;
  }
};

template <class T>
void copyForm(Form<T> from, Form<T> to) {
  for (const auto M : {&Form<T>::S, &Form<T>::T, &Form<T>::Q, &Form<T>::Z}) setBlock(to.*M, 0, 0, from.*M);
  std::ranges::copy(from.values, to.values.begin());
  std::ranges::copy(from.alpha, to.alpha.begin());
  std::ranges::copy(from.beta, to.beta.begin());
}

template <class Scalar>
class FormCopy : public Form<Scalar> {
 public:
  explicit FormCopy(Form<Scalar> form)
      : S_(form.S),
        T_(form.T),
        Q_(form.Q),
        Z_(form.Z),
        values_(form.values.begin(), form.values.end()),
        alpha_(form.alpha.begin(), form.alpha.end()),
        beta_(form.beta.begin(), form.beta.end()) {
    Form<Scalar>::operator=({S_, T_, Q_, Z_, values_, alpha_, beta_});
  }

 private:
  OwnedMatrix<Scalar> S_, T_, Q_, Z_;
  std::vector<Complex> values_, alpha_;
  std::vector<double> beta_;
};

// Runs work(exponentS, exponentT) on the form, once those powers of two have brought it into the safe range. It leaves
// α and β for a pencil, and the values otherwise.
template <class T, class Work>
void inSafeRange(Form<T> form, const Work& work) {
  const int n = form.order();
  if (n == 0) return;
  requireFinite(form.S.entries());
  requireFinite(form.T.entries());
  const int exponentS = scaleIntoRange(form.S.entries()), exponentT = scaleIntoRange(form.T.entries());
  const SplitBlas threads;
  work(exponentS, exponentT);
  for (int j = 0; j < n && form.isPencil(); ++j) {
    form.values[j] = quotient(form.alpha[j], form.beta[j], exponentS - exponentT);
  }
  scaleByPowerOfTwo(form.S.entries(), exponentS);
  scaleByPowerOfTwo(form.T.entries(), exponentT);
  scaleByPowerOfTwo(form.isPencil() ? form.alpha : form.values, exponentS);
  scaleByPowerOfTwo(form.beta, exponentT);
}

// Sorts the blocks of a Schur form in the safe range by the least key of their rows, stably, and lists the values anew.
// Returns false, with a valid form, when two blocks were too close to swap.
template <class T>
bool sortForm(Form<T> form, std::span<const int> keys);

// Makes S upper Hessenberg and T upper triangular.
template <class T>
void hessenbergForm(Form<T> form);

struct SchurOutcome {
  bool singular = false;
  // Whether the form is that of a scaled problem, which leaves unitaryForm the rest to do.
  bool scaled = false;
  // How many values, from the first, that scaling suits.
  int accurate = 0;
  // The powers of two by which to multiply the rows of Q and of Z, for bases in the units given.
  std::vector<int> exponentsQ, exponentsZ;

  template <class Visit>
  void fields(Visit&& visit) {
    visit("singular", singular);
    visit("scaled", scaled);
    visit("accurate", accurate);
    visit("exponentsQ", exponentsQ);
    visit("exponentsZ", exponentsZ);
  }
};

// Makes S quasi-triangular and T triangular, and lists the values in the order of the diagonal. Q and Z are wanted.
template <class T>
SchurOutcome schurForm(Form<T> form, bool scale);

// Checks a form that comes from the user, puts its blocks in LAPACK's standard shape, and lists its values.
template <class T>
void adoptForm(Form<T> form);

// Turns a real Schur form into a complex one, which is triangular.
void complexForm(Form<double> real, Form<Complex> form);

// Moves the selected values to the top, with the conjugates that share their blocks. Returns how many they are.
template <class T>
int reorderForm(Form<T> form, std::span<const int> select);

}  // namespace eigenpack::dense
