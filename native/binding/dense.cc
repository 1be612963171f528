// The kernels of src/dense.
#include "binding/kernel.h"
#include "dense/algebra.h"
#include "dense/batch/batch.h"
#include "dense/conditions.h"
#include "dense/eig.h"
#include "dense/eigh.h"
#include "dense/form.h"
#include "dense/known_values.h"
#include "dense/normalize.h"
#include "dense/order.h"
#include "dense/unitary_form.h"

namespace eigenpack::binding {
namespace {

using namespace dense;

const Kernels kernels{
    kernel<&eig<double>, &eig<Complex>>("dense.eig"),
    kernel<&isUneven<double>, &isUneven<Complex>>("dense.isUneven"),
    kernel<&isGraded<double>, &isGraded<Complex>>("dense.isGraded"),
    kernel<&eigh<double>, &eigh<Complex>>("dense.eigh"),
    kernel<&eigBatch<double>, &eigBatch<Complex>>("dense.eigBatch"),
    kernel<&eighBatch<double>, &eighBatch<Complex>>("dense.eighBatch"),
    kernel<&bandValues<double>, &bandValues<Complex>>("dense.bandValues"),
    kernel<&bandVectors<double>, &bandVectors<Complex>>("dense.bandVectors"),
    kernel<&hessenbergForm<double>, &hessenbergForm<Complex>>("dense.hessenbergForm"),
    kernel<&schurForm<double>, &schurForm<Complex>>("dense.schurForm"),
    kernel<&unitaryForm<double>, &unitaryForm<Complex>>("dense.unitaryForm"),
    kernel<&imposeValues<double>, &imposeValues<Complex>>("dense.imposeValues"),
    kernel<&rebuildForm<double>, &rebuildForm<Complex>>("dense.rebuildForm"),
    kernel<&wideForm<double>, &wideForm<Complex>>("dense.wideForm"),
    kernel<&matchValues>("dense.matchValues"),
    kernel<&adoptForm<double>, &adoptForm<Complex>>("dense.adoptForm"),
    kernel<&reorderForm<double>, &reorderForm<Complex>>("dense.reorderForm"),
    kernel<&conditions<double>, &conditions<Complex>>("dense.conditions"),
    kernel<&complexForm>("dense.complexForm"),
    kernel<&spectralOrder>("dense.spectralOrder"),
    kernel<&multiply<double>, &multiply<Complex>>("dense.multiply"),
    kernel<&svd<double>, &svd<Complex>>("dense.svd"),
    kernel<&normalizeColumns<double>, &normalizeColumns<Complex>>("dense.normalizeColumns"),
    kernel<&normalizePhases<double>, &normalizePhases<Complex>>("dense.normalizePhases"),
};

}  // namespace
}  // namespace eigenpack::binding
