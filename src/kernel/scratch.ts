// Scratch memory: a stack of doubles that the routines work on. Users' data never lives here between calls.
import { describeBytes } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { releaseWhenIdle } from '../core/idle';
import { checkSize } from '../core/limits';
import { type Engine, plainEngine, type Routines, wasmEngine } from './engine';
import { MOST_THREADS } from './node/board';
import { obstacleToThreads } from './node/host';
import { WORK_AREA_SIZE } from './routines/work-area';

/** WebAssembly addresses 4 GiB. */
const CAPACITY = 2 ** 29 - 8192;

/**
 * Memory cannot shrink, so an engine that used more than this is dropped, for the collector to free. That waits for an
 * idle moment, since a loop of large solves would otherwise pay for fresh pages each time.
 */
const RETAINED = 2 ** 24;

/**
 * The running routines and their memory; valid inside `withScratch`. Any allocation may replace `heap`,
 * so hold it in a variable only across code that allocates nothing.
 */
export const kernel: { routines: Routines; heap: Float64Array } = {
  routines: undefined as unknown as Routines,
  heap: new Float64Array(0),
};

/** For tests: fill each allocation with NaN, so that reading what was never written shows. */
export const diagnostics = { poison: false };

/** How the threads follow the engine's life. */
export const lifecycle: { onRetire: (() => void) | undefined; spoiled: boolean; isWorker: boolean } = {
  onRetire: undefined,
  spoiled: false,
  isWorker: false,
};

let engine: Engine | undefined;
let startEngine: () => Engine = () => bestEngine(obstacleToThreads() === undefined);
let base = 0;
let top = 0;
let end = CAPACITY;
let depth = 0;
let onScope: (() => void) | undefined;
let usedLately = false;

/** WebAssembly, or else plain JavaScript. */
function bestEngine(shared: boolean): Engine {
  try {
    return wasmEngine(shared);
  } catch {
    return plainEngine();
  }
}

function retire(): void {
  lifecycle.onRetire?.();
  lifecycle.onRetire = undefined;
  lifecycle.spoiled = false;
  engine = undefined;
}

function adopt(started: Engine): Engine {
  // Each thread has a work area at the bottom. Pages that are never touched cost nothing.
  const workAreas = WORK_AREA_SIZE * (started.sharing ? MOST_THREADS : 1);
  // This comes first, so that the old engine is whole if it throws.
  kernel.heap = started.grow(workAreas + 8192);
  retire();
  base = top = workAreas;
  kernel.routines = started.routines;
  kernel.routines.setWorkArea(0);
  engine = started;
  return started;
}

/** The engine in use, started if need be. */
export function currentEngine(): Engine {
  return engine && !(lifecycle.spoiled && depth === 0) ? engine : adopt(startEngine());
}

/** Switches to the engine that `start` makes. If `start` throws, the old one stays. */
export function useEngine(start: () => Engine): void {
  if (depth > 0) throw new KronsolveError('OPTION', 'backend and threads cannot change during a solve');
  adopt(start());
  startEngine = start;
}

function releaseLargeMemory(): void {
  if (kernel.heap.length - base <= RETAINED) return;
  // A loop that yields between its solves is not idle, and a new engine would cost it its workers too.
  if (usedLately) {
    usedLately = false;
    releaseWhenIdle(releaseLargeMemory);
    return;
  }
  try {
    adopt(startEngine());
  } catch {
    // Nobody could catch an error thrown from a timer, and the old engine still works.
  }
}

/** Runs `work`, then releases all it reserved. */
export function withScratch<T>(work: () => T): T {
  if (depth === 0) currentEngine();
  usedLately = true;
  onScope?.();
  const mark = top;
  depth++;
  try {
    return work();
  } finally {
    top = mark;
    if (--depth === 0 && kernel.heap.length - base > RETAINED) releaseWhenIdle(releaseLargeMemory);
  }
}

/** A function that releases all that is reserved from now on. Call it only in this scope, with no inner one open. */
export function markScratch(): () => void {
  const mark = top;
  return () => {
    top = mark;
  };
}

/** Makes this thread a worker on another's engine. It reserves only within arenas, and calls `beat` as a sign of life. */
export function becomeWorker(joined: Engine, workArea: number, beat: () => void): void {
  [engine, onScope, depth, end] = [joined, beat, 1, 0];
  lifecycle.isWorker = true;
  kernel.heap = joined.grow(0);
  kernel.routines = joined.routines;
  kernel.routines.setWorkArea(workArea);
}

/** In a worker, runs `work` with the stretch that the calling thread reserved as its scratch memory. */
export function withinArena(start: number, stop: number, work: () => void): void {
  [top, end] = [start, stop];
  withScratch(work);
}

/** The doubles reserved so far. */
export function scratchInUse(): number {
  return top - base;
}

/** Whether `count` more doubles fit in scratch memory. */
export function hasRoom(count: number): boolean {
  return top + count <= end;
}

/** Throws `TOO_LARGE` unless `count` more doubles fit in scratch memory. `what` names the work in the message. */
export function checkScratch(count: number, what: string): void {
  if (hasRoom(count)) return;
  const message = `${what} needs ${describeBytes(8 * (top + count))} of working memory, and the kernel has 4 GiB`;
  throw new KronsolveError('TOO_LARGE', `${message}; use smaller matrices`);
}

function growTo(count: number): void {
  try {
    kernel.heap = currentEngine().grow(Math.min(CAPACITY, Math.ceil(count + (count - base) / 4)));
  } catch (cause) {
    throw new KronsolveError('TOO_LARGE', `the runtime refused ${describeBytes(8 * count)} of working memory`, {
      cause,
    });
  }
}

/** Reserves `count` doubles, uninitialized, until the enclosing `withScratch` ends. Returns the index of the first. */
export function reserve(count: number): number {
  const start = top;
  checkSize(count, 'a working array');
  checkScratch(count + 8, 'this call');
  if (start + count + 8 > kernel.heap.length) growTo(start + count + 8);
  // Whole cache lines.
  top = (start + count + 7) & ~7;
  if (diagnostics.poison) kernel.heap.fill(Number.NaN, start, top);
  return start;
}
