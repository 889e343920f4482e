import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { backendInfo, configure, modeProduct, solveGeneralizedSylvester, solveSylvester } from '../../src/index';
import { gemm, identity, zeros } from '../../src/kernel/blas';
import { READY, STARTED, stateOf, TASK_SIZE } from '../../src/kernel/node/board';
import { builtin } from '../../src/kernel/node/host';
import { Pool } from '../../src/kernel/node/pool';
import { diagnostics, kernel, reserve, scratchInUse, withScratch } from '../../src/kernel/scratch';
import { alongside, idleWorkers, offload, pipeline, shareRange, startJob } from '../../src/kernel/threads';
import { tuning } from '../../src/kernel/tuning';
import { matmul } from '../../src/linalg/index';
import { schurJob } from '../../src/linalg/jobs';
import { solvePoisson } from '../../src/pde/index';
import { EAGER_THREADS, expectError, seeds } from '../support';
import { hermitianPart, shifted } from '../support/matrices';
import { random } from '../support/reference';

const usual = { ...tuning };
const threads = builtin('worker_threads');
const { Worker } = threads;
const { post } = Pool.prototype;

/** The workers started, and for each task that one took, whether it was a whole factorization. */
let workers = [];
let taken = [];

const pause = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);

function blockUntil(condition) {
  for (let tries = 0; !condition(); tries++, pause()) if (tries > 60_000) throw new Error('no worker answered');
}

/** Has workers run `prelude(index)` before their program. */
function watchWorkers(prelude = () => '') {
  threads.Worker = class extends Worker {
    constructor(source, options) {
      super(`${prelude(options.workerData.index)};${source}`, options);
      workers.push(Object.assign(this, { board: options.workerData.board }));
    }
  };
}

/** Starts a pool, whose workers then take every task: the caller would otherwise win some races for them. */
function startWorkers(count, prelude) {
  watchWorkers(prelude);
  configure({ threads: count + 1 });
  idleWorkers(Infinity);
  blockUntil(() => Atomics.load(workers.at(-1).board.flags, STARTED) === count);
  const routineCount = Object.values(kernel.routines).filter((value) => typeof value === 'function').length;
  vi.spyOn(Pool.prototype, 'post').mockImplementation(function (slot, bytes) {
    taken.push(this.board.tasks[slot * TASK_SIZE + 1] >= routineCount);
    post.call(this, slot, bytes);
    blockUntil(() => Atomics.load(this.board.flags, stateOf(slot)) !== READY);
  });
}

beforeEach(() => {
  [workers, taken] = [[], []];
  Object.assign(tuning, EAGER_THREADS);
  configure({ backend: 'wasm', threads: 1 });
});

afterEach(() => {
  vi.restoreAllMocks();
  threads.Worker = Worker;
  diagnostics.poison = true;
  Object.assign(tuning, usual);
  configure({ threads: 1 });
});

const square = (n, seed, complex) => shifted(random([n, n], seed, complex));
const product = () => matmul(random([40, 30], 1), random([30, 50], 2));
const sylvester = (n, complex, kind = (a) => a) =>
  solveSylvester(kind(square(n, 1, complex)), kind(square(n, 2, complex)), random([n, n], 3)).x;
const generalized = (n, complex) =>
  solveGeneralizedSylvester(...[1, 2, 3, 4, 5].map((seed) => square(n, seed, complex))).x;

function poisson(shape) {
  return solvePoisson({ f: random(shape, 1), domain: shape.map(() => [0, 1]), n: shape }).u.values;
}

/** Equal to the last bit. */
function expectSame(actual, expected) {
  const bytes = ({ data, imag = data }) =>
    Buffer.concat([data, imag].map((plane) => Buffer.from(plane.slice().buffer)));
  expect(bytes(actual).equals(bytes(expected))).toBe(true);
}

describe('workers give the results of one thread', () => {
  it.each([
    ['a product', product, false],
    ['a mode product', () => modeProduct(random([9, 20, 31], 1), random([23, 20], 2), 1), false],
    ['sine transforms', () => poisson([15, 15, 31]), false],
    ['Schur forms', () => sylvester(110, false), true],
    ['complex Schur forms', () => sylvester(110, true), true],
    ['symmetric eigenvectors', () => sylvester(130, false, hermitianPart), true],
    ['Hermitian eigenvectors', () => sylvester(70, true, hermitianPart), true],
    ['QZ forms', () => generalized(40, false), true],
    ['complex QZ forms', () => generalized(40, true), true],
  ])('for %s', (_, compute, isFactorization) => {
    if (isFactorization) Object.assign(tuning, usual, { leastJobFlops: 0 });
    const expected = compute();
    startWorkers(2);
    expectSame(compute(), expected);
    expect(taken).toContain(isFactorization);
  });

  it('for products of any shape, however they are cut', () => {
    const size = fc.constantFrom(1, 2, 8, 9, 17, 25, 33, 70);
    const inputs = fc
      .sample(fc.tuple(size, size, size, seeds, fc.boolean()), 60)
      .map(([m, k, n, seed, complex]) => [random([m, k], seed, complex), random([k, n], seed + 1, complex)]);
    const expected = inputs.map(([a, b]) => matmul(a, b));
    startWorkers(3);
    for (const [i, [a, b]] of inputs.entries()) expectSame(matmul(a, b), expected[i]);
    expect(taken.length).toBeGreaterThan(20);
  });

  it('after scratch memory has grown', () => {
    const expected = sylvester(40, false);
    startWorkers(1);
    diagnostics.poison = false;
    withScratch(() => {
      reserve(2 ** 22);
      expectSame(sylvester(40, false), expected);
    });
    expect(taken).toContain(true);
  });

  it('where there is no room for all lanes', () => {
    startWorkers(3);
    diagnostics.poison = false;
    const stored = [];
    const newLane = () => {
      reserve(2 ** 21);
      return { load() {}, work() {}, store: (item) => stored.push(item) };
    };
    withScratch(() => {
      // These pages are never touched.
      reserve(2 ** 29 - 2 ** 24 - 2 ** 22);
      pipeline(1e6, 8, newLane);
    });
    expect(stored.sort()).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
  });
});

describe('the pool', () => {
  it('starts only once large work has added up, and then leaves small work alone', () => {
    Object.assign(tuning, usual);
    watchWorkers();
    configure({ threads: 3 });
    for (let i = 0; i < 200; i++) sylvester(10, false);
    const a = random([200, 200], 1);
    matmul(a, a);
    expect(backendInfo().threads).toBe(3);
    expect(workers).toHaveLength(0);
    for (let flops = 0; flops < tuning.flopsBeforeThreads; flops += 2 * 200 ** 3) matmul(a, a);
    expect(workers).toHaveLength(2);
    blockUntil(() => idleWorkers(Infinity) === 2);
    const posts = vi.spyOn(Pool.prototype, 'post');
    sylvester(10, false);
    expect(posts).not.toHaveBeenCalled();
  });

  it('never starts for one thread, and ends when the settings change', async () => {
    watchWorkers();
    product();
    expect(workers).toHaveLength(0);
    startWorkers(1);
    const ended = new Promise((resolve) => workers[0].on('exit', resolve));
    configure({ threads: 2 });
    await ended;
    expect(backendInfo().threads).toBe(2);
  });

  it('keeps scratch memory flat over 10,000 solves', () => {
    startWorkers(1);
    vi.restoreAllMocks();
    const inputs = [square(6, 1), square(6, 2), random([6, 6], 3)];
    tuning.leastJobFlops = 0;
    solveSylvester(...inputs);
    const { length } = kernel.heap;
    for (let i = 0; i < 10_000; i++) solveSylvester(...inputs);
    expect([kernel.heap.length, scratchInUse(), idleWorkers(Infinity), workers.length]).toEqual([length, 0, 1, 1]);
  });
});

describe('failures', () => {
  function expectOneThread(note, expected) {
    expectSame(product(), expected);
    expect(backendInfo()).toMatchObject({ threads: 1, threadsNote: expect.stringMatching(note) });
  }

  it('a worker that cannot be made leaves one thread', () => {
    const expected = product();
    watchWorkers(() => {
      throw new Error('no threads left');
    });
    configure({ threads: 2 });
    expectOneThread(/could not start: no threads left/, expected);
  });

  it('a worker that fails as it starts leaves one thread', async () => {
    const expected = [product(), sylvester(30, false)];
    watchWorkers(() => 'throw new Error("broken")');
    configure({ threads: 2 });
    expectSame(sylvester(30, false), expected[1]);
    await new Promise((resolve) => workers[0].on('exit', resolve));
    expectOneThread(/failed: broken/, expected[0]);
  });

  it('a worker that dies while idle costs no call', async () => {
    const expected = product();
    startWorkers(1);
    vi.restoreAllMocks();
    await workers[0].terminate();
    expectOneThread(/ended/, expected);
  });

  it('a worker that dies in a task is an error, and later calls work', () => {
    const expected = product();
    startWorkers(1, () => 'Atomics.store = () => process.exit(1)');
    tuning.workerPatience = 200;
    expectError(product, 'OPTION', /worker thread died/);
    expectOneThread(/died/, expected);
    startWorkers(1);
    tuning.workerPatience = usual.workerPatience;
    expectSame(product(), expected);
    expect(backendInfo().threads).toBe(2);
  });

  it('one death does not take the tasks of other workers with it', () => {
    // The first task to end kills its worker. The other is held back until the test signals through the end of the board.
    const prelude = `{
      const { tasks } = process.getBuiltinModule('worker_threads').workerData.board;
      const signals = new Int32Array(tasks.buffer, tasks.byteLength - 8);
      const { store } = Atomics;
      Atomics.store = (...args) => {
        if (Atomics.add(signals, 0, 1) === 0) process.exit(1);
        Atomics.wait(signals, 1, 0);
        return store(...args);
      };
    }`;
    startWorkers(2, () => prelude);
    const { tasks } = workers[0].board;
    const signals = new Int32Array(tasks.buffer, tasks.byteLength - 8);
    withScratch(() => {
      const doomed = offload(0, () => {});
      blockUntil(() => Atomics.load(signals, 0) === 1);
      const healthy = offload(0, () => {});
      tuning.workerPatience = 200;
      expectError(doomed.wait, 'OPTION', /died/);
      tuning.workerPatience = usual.workerPatience;
      Atomics.store(signals, 1, 1);
      Atomics.notify(signals, 1);
      expect(healthy.wait).not.toThrow();
    });
  });

  it('an error in a job arrives with its code, and the worker carries on', () => {
    const expected = product();
    startWorkers(1);
    withScratch(() => {
      const { wait } = startJob(schurJob, [identity(20), zeros(20, 20)], 1e6, 16);
      expectError(wait, 'TOO_LARGE', /working memory/);
    });
    expectSame(product(), expected);
    expect(taken).toEqual([true, false]);
    expect(backendInfo().threads).toBe(2);
  });

  it('an error on the calling thread waits for the tasks under way', () => {
    startWorkers(2);
    const fail = () => {
      throw new Error('here');
    };
    withScratch(() => {
      const [a, c] = [identity(300), zeros(300, 300)];
      expect(() => alongside([offload(1e8, () => gemm(2, a, a, 0, c))], fail)).toThrow('here');
      expect(kernel.heap[c.re + 299 * (c.colStride + 1)]).toBe(2);
      const finish = vi.spyOn(Pool.prototype, 'finish');
      expect(() => shareRange(1e8, 24, 8, (start) => start === 16 && fail())).toThrow('here');
      expect(finish).toHaveBeenCalledOnce();
    });
  });
});
