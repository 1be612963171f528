// Ends a run without MPI or the public data by saying what was skipped, and where to get what is missing.
import { relative } from 'node:path';
import { dataPath, hasData } from './data.js';
import { hasMpi } from './mpi.js';

export default class ReportSkipped {
  onTestRunEnd(modules) {
    const inCluster = modules.filter(({ moduleId }) => moduleId.includes('/test/cluster/'));
    if (inCluster.length > 0 && !hasMpi) {
      console.log(
        '\nThe tests and samples of eigenpack/cluster that need MPI were skipped. docs/cluster.md says what to install.',
      );
    } else if (
      inCluster.some(({ children }) => [...children.allTests('skipped')].some(({ name }) => /host/.test(name)))
    ) {
      console.log('\nThe tests across hosts were skipped. They need root and iproute2, to make network namespaces.');
    }
    if (hasData) return;
    console.log(`\nThe public test data is not in ${dataPath('')}, so these files skipped some or all of their tests:`);
    for (const { moduleId, children } of modules.filter((module) => !inCluster.includes(module))) {
      const skipped = [...children.allTests('skipped'), ...children.allSuites()].filter(
        (t) => t.options.mode === 'skip',
      );
      if (skipped.length > 0) console.log(`  ${relative('.', moduleId)}`);
    }
    console.log(
      'It comes from the SuiteSparse Matrix Collection, the NEP and NLEVP collections, SLEPc, PRIMME, FPML,\n' +
        'fast_matrix_market, MatrixMarket.jl and SciPy, and is not part of this repository. EIGENPACK_DATA names its folder.',
    );
  }
}
