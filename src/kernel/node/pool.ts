// The calling thread's side of the worker pool.

import type { Worker } from 'node:worker_threads';
import { type ErrorCode, KronsolveError } from '../../core/errors';
import type { Engine, Sharing } from '../engine';
import { WORKER_SOURCE } from '../generated/worker';
import { tuning } from '../tuning';
import type { BlasSource } from './blas-library';
import {
  type Board,
  changesSoon,
  FAILED,
  FREE,
  LANES_PER_WORKER,
  newBoard,
  PAGES,
  POSTED,
  pulseOf,
  READY,
  STARTED,
  stateOf,
  TAKEN,
  TASK_SIZE,
} from './board';
import { builtin } from './host';

/** What a worker is started with. */
export interface WorkerData {
  readonly board: Board;
  readonly sharing: Sharing;
  readonly name: Engine['name'];
  /** The library to load, if workers may call it. */
  readonly blas: BlasSource | undefined;
  readonly index: number;
  readonly slots: number;
}

/** Workers on one engine's memory. They never keep the process alive, and no task ever waits for one to start. */
export class Pool {
  readonly board: Board = newBoard();
  private readonly workers: Worker[] = [];
  private readonly slots: number;
  /** Whether it takes no more tasks. Those begun still finish, until `stop`. */
  private closed = false;

  /** `onLoss` hears why, if a worker fails to start or ends. */
  constructor(
    engine: Engine & { sharing: Sharing },
    threads: number,
    private readonly onLoss: (reason: string) => void,
  ) {
    const { board } = this;
    this.slots = LANES_PER_WORKER * threads;
    try {
      const { Worker } = builtin('worker_threads');
      const blas = engine.blas?.library.concurrent ? engine.blas.library.source : undefined;
      for (let index = 1; index < threads; index++) {
        const workerData: WorkerData = {
          board,
          sharing: engine.sharing,
          name: engine.name,
          blas,
          index,
          slots: this.slots,
        };
        // The source travels as text, so there is no file for a bundler to lose. The caller's flags and loaders stay behind,
        // and so does its environment, whose NODE_OPTIONS would bring them back.
        const worker = new Worker(WORKER_SOURCE, { eval: true, workerData, execArgv: [], env: {} });
        this.workers.push(worker);
        worker.on('error', (error) => this.lose(`a worker failed: ${error.message}`));
        worker.on('exit', () => this.lose('a worker ended'));
        worker.unref();
      }
    } catch (error) {
      this.lose(`a worker could not start: ${(error as Error).message}`);
    }
  }

  /** The other workers live on: ending one in the middle of a task would make its caller wait for a second death. */
  private lose(reason: string): void {
    if (this.closed) return;
    this.closed = true;
    this.onLoss(reason);
  }

  stop(): void {
    this.closed = true;
    for (const worker of this.workers) void worker.terminate();
  }

  /** Running workers without a task. With `orStarting`, those on their way count too. */
  idle(orStarting: boolean = false): number {
    if (this.closed) return 0;
    let count = orStarting ? this.workers.length : Atomics.load(this.board.flags, STARTED);
    for (let slot = 0; slot < this.slots; slot++) if (this.isPending(slot)) count--;
    return count;
  }

  isPending(slot: number): boolean {
    const state = Atomics.load(this.board.flags, stateOf(slot));
    return state === READY || state >= TAKEN;
  }

  /** Whether any task has been posted and not yet collected. */
  isBusy(): boolean {
    for (let slot = 0; slot < this.slots; slot++)
      if (Atomics.load(this.board.flags, stateOf(slot)) !== FREE) return true;
    return false;
  }

  /** A slot to write a task into, or −1. */
  freeSlot(): number {
    if (this.closed) return -1;
    for (let slot = 0; slot < this.slots; slot++)
      if (Atomics.load(this.board.flags, stateOf(slot)) === FREE) return slot;
    return -1;
  }

  post(slot: number, memoryBytes: number): void {
    const { flags } = this.board;
    Atomics.store(flags, PAGES, memoryBytes / 65536);
    Atomics.store(flags, stateOf(slot), READY);
    Atomics.add(flags, POSTED, 1);
    Atomics.notify(flags, POSTED, 1);
  }

  /** Takes back a task that no worker has begun, and returns whether it could. */
  withdraw(slot: number): boolean {
    return Atomics.compareExchange(this.board.flags, stateOf(slot), READY, FREE) === READY;
  }

  /** Waits for a task that a worker has begun, and frees its slot. Throws what it threw, or an error if the worker died. */
  finish(slot: number, flops: number): void {
    const { flags, tasks } = this.board;
    const at = stateOf(slot);
    // Counting waits, not clock time, lets a suspended process resume.
    const patience = (tuning.workerPatience + flops / 1e6) / 50;
    for (let state = Atomics.load(flags, at), silent = 0; state >= TAKEN; state = Atomics.load(flags, at)) {
      if (changesSoon(flags, at, state, 1)) continue;
      const pulse = Atomics.load(flags, pulseOf(state - TAKEN));
      Atomics.wait(flags, at, state, 50);
      silent = Atomics.load(flags, pulseOf(state - TAKEN)) === pulse ? silent + 1 : 0;
      if (silent <= patience) continue;
      void this.workers[state - TAKEN - 1].terminate();
      this.lose('a worker died during a call');
      throw new KronsolveError('OPTION', 'a worker thread died during this call; later calls run on one thread');
    }
    if (Atomics.exchange(flags, at, FREE) !== FAILED) return;
    const start = slot * TASK_SIZE;
    const [code, message]: [ErrorCode, string] = JSON.parse(
      String.fromCharCode(...tasks.subarray(start + 1, start + 1 + tasks[start])),
    );
    throw new KronsolveError(code, message);
  }
}
