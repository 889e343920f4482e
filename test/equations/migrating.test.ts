// Each call in the tables of docs/migrating.md must solve the equation printed beside it.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { solveDiscreteLyapunov, solveLyapunov, solveStein, solveSylvester } from '../../src';
import { adjoint, eye, random, scaledBy, size, sum, times, transposed } from '../support/reference';

const solvers = { solveDiscreteLyapunov, solveLyapunov, solveStein, solveSylvester };
const page = readFileSync(new URL('../../docs/migrating.md', import.meta.url), 'utf8');
const rows = [...page.matchAll(/^\| (.+?) +\| ([^|`]+=[^|`]+?) +\| `(solve\w+)\((.+)\)` +\|$/gm)].map((match) =>
  match.slice(1),
);

/** The value of a sum of products such as `−AᵀX + XBᴴ`. */
function evaluate(formula, matrices) {
  const marks = { ᵀ: transposed, ᴴ: adjoint, '': (a) => a };
  return [...formula.matchAll(/(−?) ?([A-Zᵀᴴ]+)/g)].reduce(
    (total, [, minus, term]) => {
      const factors = [...term.matchAll(/([A-Z])([ᵀᴴ]?)/g)].map(([, name, mark]) => marks[mark](matrices[name]));
      return sum(total, times(...factors), minus ? -1 : 1);
    },
    scaledBy(eye(5), 0),
  );
}

test('every row is found', () => {
  expect(rows).toHaveLength(page.match(/^\|.*`solve[A-Z]/gm).length);
});

test.each(rows)('%s: %s', (_, equation, solver, list) => {
  const complex = equation.includes('ᴴ');
  const near = (centre, seed) => sum(scaledBy(eye(5), centre), random([5, 5], seed, complex), 0.05);
  const matrices = { A: near(-0.5, 1), B: near(3, 2), C: near(1, 3), E: near(1, 4), Q: near(3, 5), Y: near(1, 6) };
  const [positional, named = ''] = list.split(', {');
  const mass = named.match(/Eᵀ|E(?!:)/)?.[0];
  const options = {
    ...(mass && { E: evaluate(mass, matrices) }),
    ...(named.includes('cholesky') && { cholesky: true }),
  };
  const { x } = solvers[solver](...positional.split(', ').map((argument) => evaluate(argument, matrices)), options);
  const X = options.cholesky ? times(x, adjoint(x)) : x;
  const [left, right] = equation.split('=').map((side) => evaluate(side, { ...matrices, X }));
  expect(size(sum(left, right, -1))).toBeLessThan(1e-13 * size(X));
});
