// The principal components of a table of measurements: node examples/pca.mjs [FILE]. The default table is synthetic.
import { Matrix, readMatrix, SparseMatrix, svd } from 'eigenpack';

// The header and the columns of labels are skipped.
const X = readMatrix(process.argv[2] ?? new URL('data/parts.csv', import.meta.url));
if (X.dtype !== 'float64') throw new Error('The measurements must be real');
const { rows, cols } = X;

// Each column gets mean 0 and variance 1, so that its unit does not matter.
const ones = new Matrix({ rows, cols: 1, data: new Float64Array(rows).fill(1) });
const means = ones
  .transpose()
  .multiply(X)
  .scale(1 / rows);
const centred = X.add(ones.multiply(means).scale(-1));
const squares = centred.transpose().multiply(centred).diagonal();
const weights = squares.map((sum) => (sum > 0 ? Math.sqrt((rows - 1) / sum) : 0));
const Z = centred.multiply(SparseMatrix.diagonals(cols, { 0: weights }));

const { values, V } = svd(Z);
const total = values.reduce((sum, value) => sum + value ** 2, 0);
const show = (/** @type {Iterable<number>} */ list) => Array.from(list, (x) => x.toFixed(2).padStart(6)).join('');
for (const [j, value] of values.entries()) {
  const share = ((100 * value ** 2) / total).toFixed(1).padStart(5);
  console.log(`component ${j + 1}: ${share}% of the variance, loadings ${show(V.column(j))}`);
}
console.log(`scores of the first row: ${show(Z.multiply(V).toArray()[0])}`);
