// The small dense problems of LOBPCG, for a basis S = [X P W] with G = Sᴴ B S and H = Sᴴ A S. Only their upper
// triangles are read. Columns of S may be zero.
#pragma once

#include <vector>

#include "core/scalar.h"
#include "core/views.h"

namespace eigenpack::lobpcg {

struct Conditioning {
  // The most by which S Z magnifies the errors of G.
  double growth = 0;
  // Whether some combination of the columns has a length that is clearly negative.
  bool indefinite = false;

  void fields(auto visit) { visit("growth", growth), visit("indefinite", indefinite); }
};

// Gram–Schmidt in the inner product G: an upper triangular Z for which S Z is orthonormal. A column whose growth would
// exceed `limit` is made zero if `drop`, and otherwise only projected, so that a second round can see what is left of
// it.
template <class T>
Conditioning orthonormalize(DenseView<T> G, double limit, bool drop, DenseView<T> Z);

// The step of Hetmaniuk and Lehoucq, given such a Z with zeros for what was dropped. The first `width` columns of S C
// are the new X: `count` Ritz vectors, and then zeros. The rest are the new P: an orthonormal basis, orthogonal to X,
// for the steps that the Ritz vectors `moving` took from the first `width` columns of S. Returns the Ritz values, all
// of them, and sets the square matrices that follow C to Cᴴ G C and Cᴴ H C.
template <class T>
std::vector<double> rayleighRitz(DenseView<T> G, DenseView<T> H, DenseView<T> Z, int width, int count,
                                 std::vector<int> moving, DenseView<T> C, DenseView<T> nextG, DenseView<T> nextH);

}  // namespace eigenpack::lobpcg
