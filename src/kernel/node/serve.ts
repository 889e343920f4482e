// A worker's side of the pool.

import { KronsolveError } from '../../core/errors';
import { limits } from '../../core/limits';
import { type Engine, joinEngine } from '../engine';
import { WORK_AREA_SIZE } from '../routines/work-area';
import { becomeWorker, currentEngine, kernel, withinArena } from '../scratch';
import { blocksFrom, type Job } from '../threads';
import { withBlas } from './blas-engine';
import { type BlasSource, openBlas } from './blas-library';
import {
  type Board,
  type Callee,
  changesSoon,
  DONE,
  FAILED,
  numberedRoutines,
  PAGES,
  POSTED,
  pulseOf,
  READY,
  runTask,
  STARTED,
  stateOf,
  TAKEN,
  TASK_SIZE,
} from './board';
import { builtin } from './host';
import type { WorkerData } from './pool';

function report({ tasks }: Board, slot: number, error: unknown): void {
  const known = error instanceof KronsolveError;
  const text = JSON.stringify(
    known ? [error.code, error.message] : ['OPTION', `a worker thread failed: ${String(error).slice(0, 500)}`],
  );
  tasks.set([text.length, ...text.split('').map((character) => character.charCodeAt(0))], slot * TASK_SIZE);
}

/** The caller has loaded the same files. Should they be gone by now, WebAssembly does the work. */
function withBlasIfPossible(engine: Engine, source: BlasSource): Engine {
  try {
    return withBlas(engine, openBlas(source));
  } catch {
    return engine;
  }
}

/** Runs tasks until the pool stops this worker. `jobs` are in the order of their numbers. */
export function serve(jobs: readonly Job[]): never {
  const { board, sharing, name, blas, index, slots } = builtin('worker_threads').workerData as WorkerData;
  const { flags } = board;
  const joined = joinEngine(name, sharing);
  const beat = (): number => Atomics.add(flags, pulseOf(index), 1);
  limits.maxBytes = Infinity;

  const equip = (): Callee[] => {
    const engine = blas ? withBlasIfPossible(joined, blas) : joined;
    becomeWorker(engine, index * WORK_AREA_SIZE, beat);
    return [
      ...numberedRoutines(engine.routines).map(([, routine]) => routine),
      ...jobs.map(
        ({ run }): Callee =>
          (start, end, ...blocks) =>
            withinArena(start, end, () => run(...blocksFrom(blocks))),
      ),
    ];
  };
  // koffi aborts the whole process if its thread is ended while it loads or declares a function. So both happen only
  // within a task: the caller waits for that, and meanwhile can neither stop the pool nor exit.
  let callees = blas ? undefined : equip();

  const attempt = (slot: number): void => {
    const at = stateOf(slot);
    if (Atomics.load(flags, at) !== READY || Atomics.compareExchange(flags, at, READY, TAKEN + index) !== READY) return;
    let outcome = DONE;
    try {
      beat();
      callees ??= equip();
      if (kernel.heap.byteLength < 65536 * Atomics.load(flags, PAGES)) kernel.heap = currentEngine().grow(0);
      runTask(board, slot, callees);
    } catch (error) {
      report(board, slot, error);
      outcome = FAILED;
    }
    Atomics.store(flags, at, outcome);
    Atomics.notify(flags, at);
  };

  Atomics.add(flags, STARTED, 1);
  for (;;) {
    const posted = Atomics.load(flags, POSTED);
    for (let slot = 0; slot < slots; slot++) attempt(slot);
    if (!changesSoon(flags, POSTED, posted, 2)) Atomics.wait(flags, POSTED, posted);
  }
}
