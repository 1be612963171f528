import { work } from './phrases.js';

const jobs = 'jobu1 NY open; jobu2 NY open; jobv1t NY open';
const stored = 'trans NT open storage';
const signs = 'signs DO open';
const angles = 'min(min(p, m-p), min(q, m-q))';
const narrow = 'm; p 0..m; q 0..min(min(p, m-p), floor(m/2))';

const block = (name: string, rows: string, cols: string): string =>
  `${name} inout[trans=T ? ${cols} : ${rows}, trans=T ? ${rows} : ${cols}]; ld${name}`;
const blocks = [
  block('x11', 'p', 'q'),
  block('x12', 'p', 'm-q'),
  block('x21', 'm-p', 'q'),
  block('x22', 'm-p', 'm-q'),
].join('; ');

const factor = (name: string, order: string, intent: string): string =>
  `${name} ${intent}[${order}, ${order}] if job${name}=Y; ld${name}`;
const threeFactors = (intent: string): string =>
  `${factor('u1', 'p', intent)}; ${factor('u2', 'm-p', intent)}; ${factor('v1t', 'q', intent)}`;
const driverWork = `${work}; {|rwork real work[lrwork]; lrwork;} iwork int work[m-${angles}]`;
const bidiagonals = ['11', '12', '21', '22'].map((at) => `b${at}d real out[q]; b${at}e real out[q-1]`).join('; ');

export const cosineSine = `
?{or|un}csd: Cosine-sine decomposition of {an orthogonal|a unitary} matrix in 2×2 blocks.
  ${jobs}; jobv2t NY open; ${stored}; ${signs}; m; p 0..m; q 0..m; ${blocks}; theta real out[${angles}];
  ${threeFactors('out')}; ${factor('v2t', 'm-q', 'out')}; ${driverWork}

?{or|un}csd2by1: Cosine-sine decomposition of a matrix with orthonormal columns, in 2×1 blocks.
  ${jobs}; m; p 0..m; q 0..m; x11 inout[p, q]; ldx11; x21 inout[m-p, q]; ldx21; theta real out[${angles}];
  ${threeFactors('out')}; ${driverWork}

?{or|un}bdb: Reduces the four blocks of {an orthogonal|a unitary} matrix to bidiagonal form together.
  ${stored}; ${signs}; ${narrow}; ${blocks}; theta real out[q]; phi real out[q-1];
  taup1 out[p]; taup2 out[m-p]; tauq1 out[q]; tauq2 out[m-q]; ${work}

?bbcsd: Cosine-sine decomposition of {an orthogonal|a unitary} matrix whose four blocks are bidiagonal.
  ${jobs}; jobv2t NY open; ${stored}; ${narrow}; theta real inout[q]; phi real inout[q-1];
  ${threeFactors('inout')}; ${factor('v2t', 'm-q', 'inout')}; ${bidiagonals}; {|r}work real work[l{|r}work]; l{|r}work
`;
