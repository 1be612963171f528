// Ends a run without the public data by saying what was skipped, and where that data comes from.
import { relative } from 'node:path';
import { dataPath, hasData } from './data.js';

export default class ReportSkipped {
  onTestRunEnd(modules) {
    if (hasData) return;
    console.log(`\nThe public test data is not in ${dataPath('')}, so these files skipped some or all of their tests:`);
    for (const { moduleId, children } of modules) {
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
