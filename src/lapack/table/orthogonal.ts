import { INT32_MAX } from '../../runtime/options.js';
import { multiplied, sideOrder, trans, work } from './phrases.js';

const short = 'min(m, n)';
const factorization = `m; n; a inout[m, n]; lda; tau out[${short}]; ${work}`;
const formation = `m; n; k; a inout[m, n] unchecked; lda; tau in[k] unchecked; ${work}`;
const product = (shape: string): string =>
  `side LR; ${trans}; m; n; k; a in[${shape}] unchecked; lda; tau in[k] unchecked; ${multiplied};
  ${work} least k==0 ? m+n : 0`;
const byColumns = product(`${sideOrder}, k`);
const byRows = product(`k, ${sideOrder}`);

const system = (rows: string, fewest = 0): string =>
  `m; n; nrhs ${fewest}..; a inout[m, n]; lda; b inout[max(m, n), nrhs] reads 1..${rows} room[max(m, n), 1]; ldb`;
const singularValues = `s real out[${short}]; rcond real; rank int out`;
/** The depth of the divide-and-conquer tree, whose leaves have order 25. */
const levels = `max(0, log2(${short}/26)+1)`;

/** The factors of ?geqr and ?gelq, whose T starts with a header. They also answer a query for the least lengths. */
const tiled = `m; n; a inout[m, n]; lda; t out[max(5, tsize)] queried; tsize length minimal; ${work} minimal`;
const tiledProduct = (shape: string, rule: string): string => `side LR; ${trans}; m; n; k 0..${sideOrder};
  a in[${shape}] unchecked; lda; t in[tsize] unchecked queried is ${rule}; tsize 5..; ${multiplied};
  ${work} least (side=L ? n : m)*k`;
const compactWork = 'work work[nb*(side=L ? n : m)]';
const pentagon = 'a inout[n, n] reads 1..j; lda; b inout[m, n] reads 1..m-l+j; ldb';

/** With nothing to multiply, 3.12.1's cgemqr asks for one element, demands those of a full product, and touches none. */
const ampleIfEmpty = `as (min(m, min(n, k)) ? lwork : (lwork+1 ? ${INT32_MAX} : lwork))`;

export const orthogonal = `
?gels: Least-squares or least-norm solution of a system of full rank, by QR or LQ.
  ${trans}; ${system('(trans=N ? m : n)')}; ${work}

?gelsy: Least-norm least-squares solution of a system of any rank, by QR with column pivoting.
  ${system('m')}; jpvt int inout[n]; rcond real; rank int out; ${work} from min(m, n)+1 least ${short}+3*n+nrhs+1;
  {|rwork real work[2*n]}

?gelss: Least-norm least-squares solution of a system of any rank, by the singular value decomposition.
  ${system('m')}; ${singularValues}; ${work}; {|rwork real work[5*${short}]}; counts lda*${short}+2*m*max(nrhs, 4)

?gelsd: Least-norm least-squares solution of a system of any rank, by a divide-and-conquer decomposition.
  ${system('m', 1)}; ${singularValues}; ${work};
  {|rwork real work[(60+8*${levels})*${short}+75*nrhs] room[(68+8*${levels})*${short}+77*nrhs+676+n*(1+nrhs)];}
  iwork int work[(11+3*${levels})*${short}] room[(14+3*${levels})*${short}]; counts lda*${short}+2*m*max(nrhs, 4)

?gglse: Minimises ‖c − A x‖ subject to B x = d.
  m; n; p; a inout[m, n]; lda; b inout[p, n]; ldb; c inout[m]; d inout[p]; x out[n]; ${work}

?ggglm: Minimises ‖y‖ subject to d = A x + B y.
  n; m; p; a inout[n, m]; lda; b inout[n, p]; ldb; d inout[n]; x out[m]; y out[p]; ${work}

?geqrf: QR factorization.
  ${factorization}

?geqp3: QR factorization with column pivoting.
  m; n; a inout[m, n]; lda; jpvt int inout[n]; tau out[${short}]; ${work}; {|rwork real work[2*n]}

?{or|un}gqr: Forms the leading columns of the Q of a QR factorization.
  ${formation}

?{or|un}mqr: Multiplies a matrix by the Q of a QR factorization.
  ${byColumns}

?gelqf: LQ factorization.
  ${factorization}

?{or|un}glq: Forms the leading rows of the Q of an LQ factorization.
  ${formation}

?{or|un}mlq: Multiplies a matrix by the Q of an LQ factorization.
  ${byRows}

?geqlf: QL factorization.
  ${factorization}

?{or|un}gql: Forms the trailing columns of the Q of a QL factorization.
  ${formation}

?{or|un}mql: Multiplies a matrix by the Q of a QL factorization.
  ${byColumns}

?gerqf: RQ factorization.
  ${factorization}

?{or|un}grq: Forms the trailing rows of the Q of an RQ factorization.
  ${formation}

?{or|un}mrq: Multiplies a matrix by the Q of an RQ factorization.
  ${byRows}

?getsls: Least-squares or least-norm solution of a system of full rank, by a tall QR or a wide LQ.
  ${trans}; ${system('(trans=N ? m : n)')}; ${work} minimal

?geqr2: QR factorization, column by column.
  m; n; a inout[m, n]; lda; tau out[${short}]; work work[n]

?gelq2: LQ factorization, row by row.
  m; n; a inout[m, n]; lda; tau out[${short}]; work work[m]

?geqrfp: QR factorization whose R has no negative diagonal entry.
  ${factorization}

?geqpf: QR factorization with column pivoting, the forerunner of ?geqp3.
  m; n; a inout[m, n]; lda; jpvt int inout[n]; tau out[${short}]; {work work[3*n]|work work[n]; rwork real work[2*n]}

?geqr: QR factorization, in tiles if the matrix is tall.
  ${tiled}

?gemqr: Multiplies a matrix by the Q from ?geqr.
  ${tiledProduct(`${sideOrder}, k`, 'qrTiles')} ${ampleIfEmpty}

?gelq: LQ factorization, in tiles if the matrix is wide.
  ${tiled}

?gemlq: Multiplies a matrix by the Q from ?gelq.
  ${tiledProduct(`k, ${sideOrder}`, 'lqTiles')}

?geqrt: QR factorization with Q as block reflectors.
  m; n; nb 1..; a inout[m, n]; lda; t out[nb, ${short}]; ldt; work work[nb*n]

?geqrt2: QR factorization with Q as one block reflector, column by column.
  m; n 0..m; a inout[m, n]; lda; t out[n, n]; ldt

?geqrt3: QR factorization with Q as one block reflector, by recursion.
  m 1..; n 1..m; a inout[m, n]; lda; t out[n, n]; ldt

?gemqrt: Multiplies a matrix by the Q from ?geqrt.
  side LR; ${trans}; m; n; k 0..${sideOrder}; nb 1..; v in[${sideOrder}, k] unchecked; ldv; t in[nb, k] unchecked; ldt;
  ${multiplied}; ${compactWork}

?getsqrhrt: QR factorization of a tall matrix in tiles, with Q rebuilt as the block reflectors of ?geqrt.
  m; n 0..m; mb1 n+1..; nb1 1..; nb2 1..; a inout[m, n]; lda; t out[min(nb2, n), n]; ldt; ${work}

?{or|un}gtsqr_row: Forms the leading columns of the Q of a QR factorization in tiles.
  m; n 0..m; mb n+1..; nb 1..; a inout[m, n] unchecked; lda;
  t in[min(nb, n), n*max(1, floor((m-n-1)/(mb-n))+1)] unchecked; ldt; ${work}

?tpqrt: QR factorization of a triangle on top of a pentagon, with Q as block reflectors.
  m; n; l 0..${short}; nb 1..; ${pentagon}; t out[nb, n]; ldt; work work[nb*n]

?tpqrt2: QR factorization of a triangle on top of a pentagon, with Q as one block reflector.
  m; n; l 0..${short}; ${pentagon}; t out[n, n]; ldt

?tpmqrt: Multiplies a matrix in two blocks by the Q from ?tpqrt.
  side LR; ${trans}; m; n; k; l 0..min(k, ${sideOrder}); nb 1..; v in[${sideOrder}, k] unchecked; ldv;
  t in[nb, k] unchecked; ldt; a inout[side=L ? k : m, side=L ? n : k] unchecked; lda; b inout[m, n] unchecked; ldb;
  ${compactWork}

?tzrzf: Reduces an upper trapezoidal matrix to triangular form by reflections from the right.
  m; n m..; a inout[m, n] reads 1..j; lda; tau out[m]; ${work}

?{or|un}mrz: Multiplies a matrix by the Z from ?tzrzf.
  side LR; ${trans}; m; n; k 0..${sideOrder}; l 0..${sideOrder}; a in[k, ${sideOrder}] unchecked; lda;
  tau in[k] unchecked; ${multiplied}; ${work}

?ggqrf: Generalized QR factorization of two matrices with the same number of rows.
  n; m; p; a inout[n, m]; lda; taua out[min(n, m)]; b inout[n, p]; ldb; taub out[min(n, p)]; ${work}

?ggrqf: Generalized RQ factorization of two matrices with the same number of columns.
  m; p; n; a inout[m, n]; lda; taua out[${short}]; b inout[p, n]; ldb; taub out[min(p, n)]; ${work}
`;
