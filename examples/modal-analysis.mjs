// The lowest modes of a building, from the stiffness and mass that a finite-element program exports:
// node examples/modal-analysis.mjs [K M]. Each file lists row, column and value for one triangle.
import { eigsh, readMatrix } from 'eigenpack';

const [
  stiffness = new URL('data/frame-stiffness.txt', import.meta.url),
  mass = new URL('data/frame-mass.txt', import.meta.url),
] = process.argv.slice(2);
const K = readMatrix(stiffness, { format: 'triplets', symmetric: true });
const M = readMatrix(mass, { format: 'triplets', symmetric: true });
if (K.dtype !== 'float64' || M.dtype !== 'float64') throw new Error('The matrices must be real');

// K x = ω² M x. The modes come with xᵀ M x = 1.
const { values, vectors } = eigsh(K, { B: M, k: Math.min(3, K.rows), sigma: 0 });

// When the ground moves every unknown alike, mode x takes up the mass (xᵀ M 1)².
const inertia = M.multiply(new Float64Array(M.rows).fill(1));
const totalMass = inertia.reduce((sum, part) => sum + part, 0);
const participation = vectors.transpose().multiply(inertia);

for (const [j, value] of values.entries()) {
  const [hertz, share] = [Math.sqrt(value) / (2 * Math.PI), (100 * participation[j] ** 2) / totalMass];
  console.log(`mode ${j + 1}: ${hertz.toFixed(3)} Hz, ${share.toFixed(1)}% of the mass`);
}
