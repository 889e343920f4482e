// Sharing work with other threads behind synchronous calls. A task that no worker has begun when its result is wanted runs
// on the calling thread, so the answer never depends on whether workers exist.
import { limits } from '../core/limits';
import { Block } from './block';
import type { Engine, Routines } from './engine';
import { LANES_PER_WORKER, MOST_THREADS, numberedRoutines, TASK_SIZE } from './node/board';
import { builtin, obstacleToThreads } from './node/host';
import { Pool } from './node/pool';
import { currentEngine, hasRoom, kernel, lifecycle, reserve, scratchInUse } from './scratch';
import { tuning } from './tuning';

/** More threads than this rarely repay their synchronization, so they have to be asked for. */
const USUAL_MOST = 8;

let wanted: number | undefined;
let loss: string | undefined;
let pool: Pool | undefined;
let recorder: Routines | undefined;
let routineCount = 0;
/** Flops that workers could have shared so far. They start once that would have repaid starting them. */
let missed = 0;
let recording = false;

/** Sets the thread count for the engine just started; undefined leaves it to the machine. */
export function wantThreads(count: number | undefined): void {
  [wanted, loss] = [count, undefined];
}

function threadsWanted(): number {
  wanted ??= Math.min(USUAL_MOST, builtin('os').availableParallelism());
  return Math.min(MOST_THREADS, wanted);
}

/** The threads that a native library may use now. Its count holds for the whole process, so it is 1 while workers have tasks. */
export function freeThreads(): number {
  return loss === undefined && pool?.isBusy() ? 1 : threadsWanted();
}

/** The threads that large work gets, and why if that is fewer than wanted. */
export function threadStatus(): { threads: number; reason?: string } {
  if (wanted === 1) return { threads: 1 };
  const reason =
    obstacleToThreads() ?? loss ?? (currentEngine().sharing ? undefined : 'threads need WebAssembly on shared memory');
  if (reason) return { threads: 1, reason };
  return { threads: threadsWanted() };
}

function startPool(engine: Engine): void {
  const { threads } = threadStatus();
  const { sharing } = engine;
  missed = -Infinity;
  if (threads === 1 || !sharing) return;
  lifecycle.onRetire = () => {
    pool?.stop();
    [pool, missed] = [undefined, 0];
  };
  pool = new Pool({ ...engine, sharing }, threads, (reason) => {
    loss = reason;
    // A worker given up for dead might still write, so its memory is not used again.
    lifecycle.spoiled = true;
  });
  const names = numberedRoutines(engine.routines).map(([name]) => name);
  routineCount = names.length;
  recorder = Object.fromEntries(
    names.map((name, id) => [name, (...numbers: number[]) => record(id, numbers)]),
  ) as unknown as Routines;
}

/** How many workers could take a share of this much work now. With `orStarting`, those on their way count too. */
export function idleWorkers(flops: number, orStarting: boolean = false): number {
  if (flops < tuning.leastSharedFlops || recording || lifecycle.isWorker) return 0;
  if (!pool) {
    missed += flops;
    lifecycle.onRetire ??= () => {
      missed = 0;
    };
    if (missed >= tuning.flopsBeforeThreads) startPool(currentEngine());
  }
  return pool ? Math.max(0, pool.idle(orStarting)) : 0;
}

/** Work that may be running elsewhere. Call `wait` once, before its scratch scope ends. */
export interface Pending {
  isRunning(): boolean;
  wait(): void;
}

let task: Float64Array = new Float64Array(0);

function record(id: number, numbers: readonly number[]): void {
  const at = task[0];
  task[0] += 2 + numbers.length;
  if (task[0] > TASK_SIZE) return;
  task[at] = id;
  task[at + 1] = numbers.length;
  for (let i = 0; i < numbers.length; i++) task[at + 2 + i] = numbers[i];
}

/** Posts the calls that `describe` records. `work` does the same on this thread. */
function post(flops: number, describe: () => void, work: () => void): Pending {
  const owner = pool;
  const slot = owner ? owner.freeSlot() : -1;
  if (!owner || slot < 0) return { isRunning: () => false, wait: work };
  task = owner.board.tasks.subarray(slot * TASK_SIZE, (slot + 1) * TASK_SIZE);
  task[0] = 1;
  describe();
  if (task[0] > TASK_SIZE) return { isRunning: () => false, wait: work };
  currentEngine().blas?.useThreads(1);
  owner.post(slot, kernel.heap.byteLength);
  return {
    isRunning: () => owner.isPending(slot),
    wait: () => (owner.withdraw(slot) ? work() : owner.finish(slot, flops)),
  };
}

/**
 * Hands the routine calls of `work` to a worker. It must do nothing but call `kernel.routines`, read at the time of the
 * call: it may not use their results, touch `kernel.heap`, or allocate.
 */
export function offload(flops: number, work: () => void): Pending {
  const describe = (): void => {
    const { routines } = kernel;
    kernel.routines = recorder as Routines;
    recording = true;
    try {
      work();
    } finally {
      kernel.routines = routines;
      recording = false;
    }
  };
  return post(flops, describe, work);
}

/** Runs `work`, then waits for all that is pending by then, whatever throws: nothing may outlive its scratch memory. */
export function alongside(pending: Pending[], work: () => void): void {
  try {
    work();
  } finally {
    const next = pending.pop();
    if (next) alongside(pending, () => next.wait());
  }
}

/** Calls `part` for consecutive ranges that cover `count` items, cut at multiples of `grain`. It is bound as `offload` says. */
export function shareRange(
  flops: number,
  count: number,
  grain: number,
  part: (start: number, end: number) => void,
): void {
  // The remainder joins the last part. As a sliver it could take another routine, and rounding would depend on timing.
  const grains = Math.floor(count / grain);
  const parts = Math.min(1 + idleWorkers(flops), grains, Math.ceil((2 * flops) / tuning.leastSharedFlops));
  if (parts <= 1) {
    part(0, count);
    return;
  }
  const cut = (i: number): number => (i === parts ? count : grain * Math.round((i * grains) / parts));
  const pending: Pending[] = [];
  alongside(pending, () => {
    for (let i = 1; i < parts; i++) pending.push(offload(flops / parts, () => part(cut(i), cut(i + 1))));
    part(0, cut(1));
  });
}

/** Buffers of its own for one item at a time: `load` fills them, `work` is bound as `offload` says, `store` empties them. */
export interface Lane {
  load(item: number): void;
  work(item: number): void;
  store(item: number): void;
}

/** Passes items through lanes. Only this thread can reach the heap, so it feeds the workers, and works while they are fed. */
export function pipeline(flopsPerItem: number, count: number, newLane: () => Lane): void {
  const before = scratchInUse();
  const own = newLane();
  const laneSize = scratchInUse() - before;
  const workers = count < 8 || flopsPerItem < tuning.leastSharedFlops ? 0 : idleWorkers(flopsPerItem * count);
  const spare: Lane[] = [];
  // What fits on one thread must fit on many, so lanes stop while the calling thread's own work still has room.
  while (spare.length < Math.min(LANES_PER_WORKER * workers, count - 1) && hasRoom(3 * laneSize)) spare.push(newLane());
  const pending: Pending[] = [];
  const send = (lane: Lane, item: number): Pending => {
    const { isRunning, wait } = offload(flopsPerItem, () => lane.work(item));
    return {
      isRunning,
      wait() {
        wait();
        lane.store(item);
        spare.push(lane);
      },
    };
  };
  alongside(pending, () => {
    for (let item = 0; item < count; item++) {
      const finished = pending.findIndex(({ isRunning }) => !isRunning());
      if (finished >= 0) pending.splice(finished, 1)[0].wait();
      const lane = spare.pop() ?? own;
      lane.load(item);
      if (lane !== own) {
        pending.push(send(lane, item));
        continue;
      }
      own.work(item);
      own.store(item);
    }
  });
}

/** A whole algorithm that a worker can run, in place on blocks from `allocate`. */
export interface Job {
  /** Its place in the list that the worker serves. */
  readonly id: number;
  readonly run: (...blocks: Block[]) => void;
}

/** Blocks from the numbers that `startJob` wrote for them. */
export function blocksFrom(numbers: readonly number[]): Block[] {
  return Array.from({ length: numbers.length / 5 }, (_, i) => {
    const [re, im, rows, cols, colStride] = numbers.slice(5 * i);
    return new Block(re, im, rows, cols, 1, colStride, 1);
  });
}

/** Whether a job of this cost, with this many doubles of data and working memory, can go to a worker. */
export function canStartJob(flops: number, room: number): boolean {
  return (
    flops >= tuning.leastJobFlops && room * 8 <= limits.maxBytes && hasRoom(3 * room) && idleWorkers(flops, true) > 0
  );
}

/** Starts a job that needs at most `room` doubles of working memory. */
export function startJob(job: Job, blocks: readonly Block[], flops: number, room: number): Pending {
  const start = reserve(room);
  const numbers = blocks.flatMap(({ re, im, rows, cols, colStride }) => [re, im, rows, cols, colStride]);
  return post(
    flops,
    () => record(routineCount + job.id, [start, start + room, ...numbers]),
    () => job.run(...blocks),
  );
}
