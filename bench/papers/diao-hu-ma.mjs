import { solveElliptic } from 'kronsolve/pde';
import { example, nodalError, stepsOf } from '../lib/elliptic.mjs';

const DROPPED_FILL = 'the paper does not print its f; for ours, only the full LU of the next row meets the count';

/**
 * The table, dimension, example and N; the steps with the product fit; and for each pair of degrees the printed steps and
 * those with the preconditioner inverted exactly. Steps that are not printed are from a dense computation on Gauss nodes.
 */
const TABLES = [
  ['5.7', 1, 'a', 320, 5, { '0, 0': [130, 115], '4, 2': [16, 14], '6, 2': [7, 6] }],
  ['5.8', 2, 'a', 40, 23, { '0, 0': [242, 243], '4, 3': [15, 15], '6, 3': [6, 6, DROPPED_FILL] }],
  ['5.8', 2, 'a', 120, 23, { '0, 0': [292, 291], '6, 3': [10] }],
  ['5.8', 2, 'b', 40, 1, { '0, 0': [545, 525, DROPPED_FILL], '5, 0': [14, 6], '7, 0': [8, 4] }],
  ['5.9', 3, 'a', 24, 28, { '0, 0': [476, 335], '6, 3': [9] }],
  ['5.9', 3, 'b', 24, 1, { '6, 0': [12] }],
];

function rows([, dimension, name, N, product, polynomial]) {
  const errors = [];
  const steps = (options) => {
    const result = solveElliptic({ ...example(name, dimension), n: N - 1, ...options });
    errors.push(nodalError(result.u));
    return stepsOf(result);
  };
  const ofDegrees = ([degrees, [printed, independent, unreproduced]]) => {
    const [label, degree] = [`steps, degrees ${degrees}`, degrees.split(',').map(Number)];
    const ours = steps({ preconditioner: 'polynomial', degree });
    const incomplete = { label, printed, ours, above: 0.15, ...(unreproduced && { unreproduced }) };
    if (!independent) return [incomplete];
    const exact = steps({ preconditioner: 'polynomial-lu', degree });
    return [incomplete, { label: `${label}, full LU`, independent, ours: exact, within: 0.1 }];
  };
  return [
    ...Object.entries(polynomial).flatMap(ofDegrees),
    { label: 'steps, product fit', independent: product, ours: steps({}), above: 0.1 },
    { label: 'largest error at the nodes', exact: 0, ours: Math.max(...errors), absolute: 1e-12 },
  ];
}

export default {
  authors: 'Diao, Hu and Ma',
  title: 'Preconditioned Legendre Spectral Galerkin Methods for the Non-separable Elliptic Equation',
  cases: TABLES.map((line) => ({
    name: `Table ${line[0]}, example ${line[1]} (${line[2]}), N = ${line[3]}`,
    rows: () => rows(line),
  })),
};
