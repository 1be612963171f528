// slepc FILE OPTION…: SLEPc run directly on a symmetric matrix in PETSc's format. It prints the values, one to a line.
#include <slepceps.h>

int main(int argc, char** argv) {
  Mat A;
  EPS eps;
  PetscViewer file;
  PetscInt wanted, converged;
  PetscCall(SlepcInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, argv[1], FILE_MODE_READ, &file));
  PetscCall(MatCreate(PETSC_COMM_WORLD, &A));
  PetscCall(MatLoad(A, file));
  PetscCall(MatSetOption(A, MAT_SYMMETRIC, PETSC_TRUE));
  PetscCall(EPSCreate(PETSC_COMM_WORLD, &eps));
  PetscCall(EPSSetOperators(eps, A, NULL));
  PetscCall(EPSSetProblemType(eps, EPS_HEP));
  PetscCall(EPSSetFromOptions(eps));
  PetscCall(EPSSolve(eps));
  PetscCall(EPSGetDimensions(eps, &wanted, NULL, NULL));
  PetscCall(EPSGetConverged(eps, &converged));
  for (PetscInt j = 0; j < PetscMin(wanted, converged); ++j) {
    PetscScalar value;
    PetscCall(EPSGetEigenvalue(eps, j, &value, NULL));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%.17g\n", value));
  }
  return SlepcFinalize();
}
