// Scratch memory: a stack of doubles that the routines work on. Users' data never lives here between calls.
import { describeBytes } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { checkSize } from '../core/limits';
import { type Engine, plainEngine, type Routines, wasmEngine } from './engine';
import { WORK_AREA_SIZE } from './routines/work-area';

/** WebAssembly addresses 4 GiB. */
const CAPACITY = 2 ** 29 - 8192;
/** Memory cannot shrink, so an engine that grew past this is dropped once idle, and the collector frees it. */
const RETAINED = 2 ** 25;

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

let engine: Engine | undefined;
let startEngine: () => Engine = bestEngine;
let top = WORK_AREA_SIZE;
let depth = 0;

function bestEngine(): Engine {
  try {
    return wasmEngine();
  } catch {
    startEngine = plainEngine;
    return plainEngine();
  }
}

function adopt(started: Engine): Engine {
  kernel.heap = started.grow(WORK_AREA_SIZE + 8192);
  kernel.routines = started.routines;
  kernel.routines.setWorkArea(0);
  engine = started;
  return started;
}

/** The engine in use, started if need be. */
export function currentEngine(): Engine {
  return engine ?? adopt(startEngine());
}

/** Switches to the engine that `start` makes. If `start` throws, the old one stays. */
export function useEngine(start: () => Engine): void {
  if (depth > 0) throw new KronsolveError('OPTION', 'backend cannot change during a solve');
  adopt(start());
  startEngine = start;
}

/** Runs `work`, then releases all it reserved. */
export function withScratch<T>(work: () => T): T {
  currentEngine();
  const mark = top;
  depth++;
  try {
    return work();
  } finally {
    top = mark;
    if (--depth === 0 && kernel.heap.length > RETAINED) adopt(startEngine());
  }
}

/** Throws `TOO_LARGE` unless `count` more doubles fit in scratch memory. `what` names the work in the message. */
export function checkScratch(count: number, what: string): void {
  if (top + count <= CAPACITY) return;
  const message = `${what} needs ${describeBytes(8 * (top + count))} of working memory, and the kernel has 4 GiB`;
  throw new KronsolveError('TOO_LARGE', `${message}; use smaller matrices`);
}

function growTo(count: number): void {
  try {
    kernel.heap = currentEngine().grow(Math.min(CAPACITY, Math.ceil(1.25 * count)));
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
  if (start + count + 8 > kernel.heap.length) {
    checkScratch(count + 8, 'this call');
    growTo(start + count + 8);
  }
  // Whole cache lines.
  top = (start + count + 7) & ~7;
  if (diagnostics.poison) kernel.heap.fill(Number.NaN, start, top);
  return start;
}
