// The shared memory through which the calling thread hands tasks to workers. Neither side can use messages, as both block.

/** The life of a slot. Whoever moves it from `READY` to `TAKEN` runs the task, and that may be the caller itself. */
export const FREE = 0;
export const READY = 1;
export const DONE = 2;
export const FAILED = 3;
/** Worker w marks a slot with `TAKEN + w`; the caller is worker 0. */
export const TAKEN = 4;

export const MOST_THREADS = 32;
/** Tasks queued for each worker, enough to keep it busy while the caller takes page faults and a turn of its own. */
export const LANES_PER_WORKER = 6;
const SLOTS = LANES_PER_WORKER * MOST_THREADS;

/** A task is its count of doubles, then calls: each a routine's number, a count of arguments, and those. */
export const TASK_SIZE = 16384;

/** Counters lie a cache line apart, so that spinning on one does not slow the writer of another. */
const LINE = 16;

/** Places in `flags`: the count of tasks ever posted, of workers running, and the pages of scratch memory. */
export const POSTED = 0;
export const STARTED = LINE;
export const PAGES = LINE + 1;
export const stateOf = (slot: number): number => LINE * (2 + slot);
export const pulseOf = (worker: number): number => LINE * (2 + SLOTS + worker);

export interface Board {
  readonly flags: Int32Array;
  /** `TASK_SIZE` doubles for each slot. A failed task is replaced by the characters of its error. */
  readonly tasks: Float64Array;
}

export function newBoard(): Board {
  return {
    flags: new Int32Array(new SharedArrayBuffer(4 * pulseOf(MOST_THREADS))),
    tasks: new Float64Array(new SharedArrayBuffer(8 * SLOTS * TASK_SIZE)),
  };
}

/** Watches a flag for a moment, and returns whether it left `value`. Falling asleep and waking cost more than a short task. */
export function changesSoon(flags: Int32Array, at: number, value: number, milliseconds: number): boolean {
  const deadline = performance.now() + milliseconds;
  do {
    for (let i = 0; i < 200; i++) if (Atomics.load(flags, at) !== value) return true;
  } while (performance.now() < deadline);
  return false;
}

/** What a task can call, by number: the routines in the order of their names, then the jobs. */
export type Callee = (...numbers: number[]) => unknown;

export function numberedRoutines(routines: object): [string, Callee][] {
  return Object.entries(routines)
    .filter(([, value]) => typeof value === 'function')
    .sort(([a], [b]) => (a < b ? -1 : 1));
}

/** Makes the calls of the task in a slot. */
export function runTask({ tasks }: Board, slot: number, callees: readonly Callee[]): void {
  const start = slot * TASK_SIZE;
  for (let at = start + 1; at < start + tasks[start]; at += 2 + tasks[at + 1]) {
    const numbers: number[] = [];
    for (let i = 0; i < tasks[at + 1]; i++) numbers.push(tasks[at + 2 + i]);
    callees[tasks[at]](...numbers);
  }
}
