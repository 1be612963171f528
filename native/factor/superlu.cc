// Sparse LU with partial pivoting, by SuperLU, with the columns ordered by COLAMD.
#include <slu_ddefs.h>
#include <slu_zdefs.h>

#include "factor/solver.h"
#include "factor/superlu_session.h"

namespace eigenpack::factor {
namespace {

// From version 6, counts of entries are int_t, which may have 64 bits. Before that int_t is int.
using Index = int_t;

// Pᵣ A P꜀ = L U. L is stored by supernodes, whose diagonal blocks also hold their part of U; the rest of U by columns.
template <class T>
class SuperLu final : public Solver<T> {
 public:
  SuperLu(int n, Budget budget) : n_(n), session_(budget), rowPlaces_(n), columnPlaces_(n) {}

  ~SuperLu() override {
    if (!finished_) return;
    session_.run([this] {
      Destroy_SuperNode_Matrix(&l_);
      Destroy_CompCol_Matrix(&u_);
    });
  }

  bool factor(const Csr<T>& matrix) {
    Csr<T> columns = transpose(matrix);
    std::vector<Index> starts(columns.pattern->indptr.begin(), columns.pattern->indptr.end());
    std::vector<Index> rows(columns.pattern->indices.begin(), columns.pattern->indices.end());
    NCformat store{starts.back(), columns.values.data(), rows.data(), starts.data()};
    SuperMatrix a{SLU_NC, kIsComplex<T> ? SLU_Z : SLU_D, SLU_GE, n_, n_, &store};
    std::vector<int> tree(n_);
    Index info = 0;
    const bool finished = session_.run([&] {
      superlu_options_t options;
      set_default_options(&options);
      SuperLUStat_t statistics;
      StatInit(&statistics);
      SuperMatrix permuted;
      GlobalLU_t memory;
      get_perm_c(COLAMD, &a, columnPlaces_.data());
      sp_preorder(&options, &a, columnPlaces_.data(), tree.data(), &permuted);
      (kIsComplex<T> ? zgstrf : dgstrf)(&options, &permuted, sp_ienv(2), sp_ienv(1), tree.data(), nullptr, 0,
                                        columnPlaces_.data(), rowPlaces_.data(), &l_, &u_, &memory, &statistics, &info);
      Destroy_CompCol_Permuted(&permuted);
      StatFree(&statistics);
    });
    if (info > n_) throw std::bad_alloc();
    finished_ = finished;
    return finished && info == 0;
  }

  void solve(Columns<T> B) const override {
    Buffer<T> work(n_);
    for (int j = 0; j < B.cols; ++j) solveColumn(B.column(j), work.data());
  }

  Determinant determinant() const override {
    const auto& l = *static_cast<const SCformat*>(l_.Store);
    Determinant product;
    for (int j = 0; j < n_; ++j) {
      product.multiply(static_cast<const T*>(l.nzval)[l.nzval_colptr[j] + j - l.sup_to_col[l.col_to_sup[j]]]);
    }
    product.permute(rowPlaces_);
    product.permute(columnPlaces_);
    return product;
  }

  size_t bytes() const override { return session_.bytes(); }

 private:
  // ?gstrs allocates on every call, and makes several BLAS calls for each supernode however small.
  void solveColumn(T* b, T* x) const {
    const auto& l = *static_cast<const SCformat*>(l_.Store);
    const auto& u = *static_cast<const NCformat*>(u_.Store);
    const T *lValues = static_cast<const T*>(l.nzval), *uValues = static_cast<const T*>(u.nzval);
    for (int i = 0; i < n_; ++i) x[rowPlaces_[i]] = b[i];
    for (int j = 0; j < n_; ++j) {
      const int first = l.sup_to_col[l.col_to_sup[j]];
      const Index *rows = l.rowind + l.rowind_colptr[first],
                  height = l.rowind_colptr[first + 1] - l.rowind_colptr[first];
      const T *column = lValues + l.nzval_colptr[j], xj = x[j];
      for (Index i = j - first + 1; i < height; ++i) x[rows[i]] -= times(column[i], xj);
    }
    for (int j = n_ - 1; j >= 0; --j) {
      const int first = l.sup_to_col[l.col_to_sup[j]];
      const T *column = lValues + l.nzval_colptr[j], xj = x[j] /= column[j - first];
      for (int i = first; i < j; ++i) x[i] -= times(column[i - first], xj);
      for (Index p = u.colptr[j]; p < u.colptr[j + 1]; ++p) x[u.rowind[p]] -= times(uValues[p], xj);
    }
    for (int j = 0; j < n_; ++j) b[j] = x[columnPlaces_[j]];
  }

  int n_;
  SuperLuSession session_;
  bool finished_ = false;
  SuperMatrix l_{};
  SuperMatrix u_{};
  std::vector<int> rowPlaces_;
  std::vector<int> columnPlaces_;
};

}  // namespace

template <class T>
std::unique_ptr<Solver<T>> superLu(const Csr<T>& a, Budget budget) {
  auto lu = std::make_unique<SuperLu<T>>(a.rows, budget);
  return lu->factor(a) ? std::move(lu) : nullptr;
}

template std::unique_ptr<Solver<double>> superLu(const Csr<double>&, Budget);
template std::unique_ptr<Solver<Complex>> superLu(const Csr<Complex>&, Budget);

}  // namespace eigenpack::factor
