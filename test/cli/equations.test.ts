// The commands that solve, on right-hand sides made from a known answer, or checked by the equation's definition.
import { describe, expect, test } from 'vitest';
import { decode } from '../../src/io';
import { publicData } from '../support';
import { commandFolder, kronsolveIn } from '../support/command';
import { applyTerms } from '../support/equations';
import { runPython } from '../support/python';
import { adjoint, eye, random, relativeError, scaledBy, size, sum, times, transposed } from '../support/reference';

const { folder, kronsolve, report, load, save } = commandFolder();

/** A matrix that is not symmetric, with eigenvalues within 0.3 of `centre`. */
function around(centre, n, seed, complex = false) {
  const noise = random([n, n], seed, complex);
  return sum(scaledBy(noise, 0.3 / size(noise)), eye(n), centre);
}

describe.each([
  ['sylvester', (A, X, B) => sum(times(A, X), times(X, B))],
  ['stein', (A, X, B) => sum(X, times(A, X, B), -1)],
])('%s', (name, apply) => {
  const [A, B] = [around(0.5, 7, 1, true), around(0.5, 5, 2, true)];

  test.each(['auto', 'schur', 'eigen', 'kronecker'])('finds a known complex answer by %s', async (method) => {
    const X = random([7, 5], 3, true);
    save({ 'a.npy': A, 'b.mtx': B, 'c.mat': apply(A, X, B) });
    const { errorBound } = await report(`${name} a.npy b.mtx c.mat --method ${method} --estimate -o x.npy`);
    expect(relativeError(load('x.npy'), X)).toBeLessThan(errorBound);
    expect(errorBound).toBeLessThan(1e-11);
  });

  test('gives factors for U and V, in a file, a pipe or the JSON report', async () => {
    const [U, V] = [random([7, 2], 4, true), random([5, 2], 5, true)];
    save({ 'all.npz': new Map(Object.entries({ A, B, U, V })) });
    const line = `${name} all.npz:A all.npz:B all.npz:U all.npz:V`;
    await report(`${line} -o x.mat`);
    const [{ bytes }, { x }] = [await kronsolve(line), await report(line)];
    const readers = [
      (part) => load('x.mat', part),
      (part) => decode(bytes, { name: part }),
      (part) => decode(JSON.stringify(x), { format: 'json', name: part }),
    ];
    for (const read of readers) {
      const X = times(read('left'), transposed(read('right')));
      expect(relativeError(apply(A, X, B), times(U, transposed(V)))).toBeLessThan(1e-10);
    }
  });
});

describe.each([
  ['', -1, (A, X, E) => sum(times(A, X, adjoint(E)), times(E, X, adjoint(A)))],
  ['--discrete', 0.2, (A, X, E) => sum(times(A, X, adjoint(A)), times(E, X, adjoint(E)), -1)],
])('lyapunov %s', (flag, centre, apply) => {
  const [A, E] = [around(centre, 6, 1, true), around(1, 6, 2, true)];
  const [B, C] = [random([6, 2], 3, true), random([3, 6], 4, true)];
  const line = `lyapunov m.mat:A --E m.mat:E ${flag} -o x.npy`;

  test('finds a known answer for Q', async () => {
    const X = random([6, 6], 5, true);
    save({ 'm.mat': new Map(Object.entries({ A, E, Q: scaledBy(apply(A, X, E), -1) })) });
    await report(`${line} m.mat:Q`);
    expect(relativeError(load('x.npy'), X)).toBeLessThan(1e-13);
  });

  test.each(['', '--cholesky', '--low-rank'])('gives both Gramians %s', async (form) => {
    save({ 'm.mat': new Map(Object.entries({ A, B, C, E })) });
    for (const [role, a, e, b] of [
      ['B', A, E, B],
      ['C', adjoint(A), adjoint(E), adjoint(C)],
    ]) {
      await report(`${line} --${role} m.mat:${role} ${form}`);
      const x = load('x.npy');
      const found = apply(a, form ? times(x, adjoint(x)) : x, e);
      expect(relativeError(found, scaledBy(times(b, adjoint(b)), -1))).toBeLessThan(
        form === '--low-rank' ? 1e-10 : 1e-13,
      );
    }
  });
});

test('one command gives the Gramian of CDplayer, and one a factor for rail_1357, as SciPy confirms', async (context) => {
  const [player, rail] = ['CDplayer', 'rail_1357'].map((name) => publicData(context, `slicot-mor/${name}.mat`));
  for (const words of [
    [`${player}:A`, '--B', `${player}:B`, '-o', 'P.mat'],
    [`${rail}:A`, '--B', `${rail}:B`, '--E', `${rail}:E`, '--low-rank', '-o', 'Z.npy'],
  ]) {
    expect(await kronsolveIn(folder, ['lyapunov', ...words])).toMatchObject({ status: 0, stderr: '' });
  }
  const script = `
from scipy.io import loadmat
from scipy.sparse import csr_matrix
def residual(model, X):
    A, B = csr_matrix(model['A']), csr_matrix(model['B']).toarray()
    half = A @ (model['E'] @ X.T).T if 'E' in model else A @ X
    return np.linalg.norm(half + half.T + B @ B.T) / np.linalg.norm(B @ B.T)
player, rail, folder = given
P, Z = loadmat(folder + '/P.mat')['X'], np.load(folder + '/Z.npy')
print(json.dumps([residual(loadmat(player), P), residual(loadmat(rail), Z @ Z.T), Z.shape[1]]))`;
  const [dense, factored, rank] = runPython(context, script, [player, rail, folder]);
  expect(dense).toBeLessThan(1e-11);
  expect(factored).toBeLessThan(1e-10);
  expect(rank).toBeLessThan(200);
});

describe('tensor', () => {
  const shape = [5, 4, 3];
  const [As, Ms] = [0.5, 1].map((centre) => shape.map((n, k) => around(centre, n, 10 * centre + k)));
  const X = random(shape, 1);
  const plain = As.map((a, k) => [1, ...Array(k).fill(null), a]);
  const equations = [
    ['', plain],
    ['--mass m.npz:M0 --mass m.npz:M1 --mass m.npz:M2', As.map((a, k) => [1, ...Ms.with(k, a)])],
    ['--stein', [[1], [-1, ...As]]],
  ];
  const line = 'tensor m.npz:A0 m.npz:A1 m.npz:A2';
  const saveProblem = (terms) => {
    const named = [...As.map((a, k) => [`A${k}`, a]), ...Ms.map((m, k) => [`M${k}`, m])];
    save({ 'm.npz': new Map(named), 'f.npy': applyTerms(terms, X) });
  };

  test.each(equations)('finds a known answer %s', async (flags, terms) => {
    saveProblem(terms);
    await report('compress f.npy -o f.npz');
    for (const rest of ['f.npy', 'f.npy --method gmres --restart 9', 'f.npy --method tbicor', 'f.npz']) {
      await report(`${line} ${rest} ${flags} -o x.npz`);
      expect(relativeError(load('x.npz'), X), rest).toBeLessThan(1e-9);
    }
  });

  test('the exact preconditioner leaves one step', async () => {
    saveProblem(plain);
    const { iterations, x } = await report(`${line} f.npy --method gmres --preconditioner sylvester`);
    expect(iterations).toBe(1);
    expect(relativeError(decode(JSON.stringify(x), { format: 'json' }), X)).toBeLessThan(1e-13);
  });

  test('one A serves all modes, and a column counts as a vector', async () => {
    save({ 'two.csv': scaledBy(eye(8), 2), 'column.csv': random([8, 1], 1) });
    expect(
      relativeError(
        decode((await kronsolve('tensor two.csv F.npy')).bytes, { format: 'json' }),
        scaledBy(load('F.npy'), 1 / 6),
      ),
    ).toBeLessThan(1e-14);
    expect(
      relativeError(decode((await kronsolve('tensor two.csv column.csv')).bytes), scaledBy(load('column.csv'), 1 / 2)),
    ).toBeLessThan(1e-14);
  });
});
