import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { afterAll, beforeAll, beforeEach, describe, expect } from 'vitest';
import { KronsolveError } from '../../src/core/errors';
import { configure } from '../../src/kernel/configure';
import { crossovers } from '../../src/kernel/node/blas-engine';
import { findBlas } from '../../src/kernel/node/blas-library';
import { tuning } from '../../src/kernel/tuning';

export const EPS = Number.EPSILON;

/** Sizes around the edges of tiles and blocks, and primes. */
export const oddSize = fc.constantFrom(1, 2, 3, 4, 5, 7, 8, 9, 13, 16, 17, 31, 32, 33, 37);
export const seeds = fc.integer({ min: 0, max: 1e9 });

/** Block sizes so small that small cases reach all blocked code. */
const TINY_BLOCKS = {
  reflectorBlock: 3,
  panelSize: 16,
  panelFibres: 3,
  productTile: 5,
  smallHessenberg: 2,
  smallSchur: 5,
  deflationWindow: 1.5,
  bulgesPerChain: 2,
  chainStride: 3,
  smallTridiagonal: 2,
  smallEquation: 0,
  substitutionBlock: 3,
};

/** Thresholds so low that small cases reach the workers. */
export const EAGER_THREADS = {
  leastSharedFlops: 2000,
  leastJobFlops: 2000,
  flopsBeforeThreads: 0,
  smallEquation: 0,
  panelSize: 64,
  panelFibres: 8,
};

/** Crossovers so low that all but the smallest cases reach OpenBLAS. */
const EAGER_BLAS = Object.fromEntries(Object.keys(crossovers).map((name) => [name, name === 'gemm' ? 8 : [2, 2]]));

/** Why the 'blas' backend cannot run here; undefined if it can. */
export const blasObstacle = (() => {
  try {
    findBlas(undefined);
  } catch (error) {
    return error.message;
  }
})();

/** Skips the tests of the enclosing suite, with the reason, where OpenBLAS or koffi is absent. */
export function needsBlas() {
  beforeEach((context) => context.skip(blasObstacle !== undefined, blasObstacle));
}

/** Declares the same tests on each backend, and once more with tiny blocks. */
export function onEveryBackend(title, declare) {
  const setups = [
    { name: 'wasm', backend: 'wasm', blocks: {} },
    { name: 'wasm, tiny blocks', backend: 'wasm', blocks: TINY_BLOCKS },
    { name: 'wasm, threads', backend: 'wasm', threads: 3, blocks: EAGER_THREADS },
    { name: 'blas', backend: 'blas', threads: 2, blocks: EAGER_THREADS },
    { name: 'js', backend: 'js', blocks: {} },
  ];
  describe.each(process.env.FIRST_SETUP_ONLY ? setups.slice(0, 1) : setups)(
    `${title} ($name)`,
    ({ backend, threads = 1, blocks }) => {
      const usual = { ...tuning };
      const usualCrossovers = { ...crossovers };
      if (backend === 'blas') needsBlas();
      beforeAll(() => {
        if (backend === 'blas' && blasObstacle) return;
        configure({ backend, threads });
        Object.assign(crossovers, EAGER_BLAS);
        Object.assign(tuning, blocks);
      });
      afterAll(() => {
        configure({ backend: 'wasm', threads: 1 });
        Object.assign(tuning, usual);
        Object.assign(crossovers, usualCrossovers);
      });
      declare();
    },
  );
}

/** Asserts that `call` throws a KronsolveError with this code and a matching message, and returns it. */
export function expectError(call, code, message) {
  let caught: unknown;
  try {
    call();
  } catch (error) {
    caught = error;
  }
  expect(caught).toBeInstanceOf(KronsolveError);
  expect(caught.message).toMatch(message);
  expect(caught.code).toBe(code);
  return caught;
}

const dataFolder = process.env.KRONSOLVE_DATA ?? fileURLToPath(new URL('../../../shared/data', import.meta.url));

/** The path of a public test file. Skips the running test, with a message, where it is absent. */
export function publicData(context, name) {
  const path = join(dataFolder, name);
  if (!existsSync(path)) context.skip(`${name} is absent; set KRONSOLVE_DATA to the folder of public test data`);
  return path;
}
