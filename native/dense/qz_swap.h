// Moves a block of a real generalized Schur form, also where dtgexc refuses.
#pragma once

#include "dense/form.h"

namespace eigenpack::dense {

// Moves the block at row `from` up to row `to`. Returns false, with a valid form, if some swap would not be stable.
bool raiseQzBlock(Form<double> form, int from, int to);

}  // namespace eigenpack::dense
