// Equilibration of a problem whose equations are not in the order of its unknowns.
//
// operators::equilibrate goes by the diagonal, and by entries that have a mirror image. Where those say nothing, the
// rows are first put in the order that gives the diagonal its largest product (Duff and Koster 2001). No scaling
// changes that order.
#pragma once

#include "cork/terms.h"
#include "operators/equilibrate.h"

namespace eigenpack::cork {

// The scaling of Σ weights[t] |Cₜ| as it is ordered, or nothing if it needs none.
std::optional<operators::Scaling> equilibrate(Terms terms, std::vector<double> weights);

}  // namespace eigenpack::cork
