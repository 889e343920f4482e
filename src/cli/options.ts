// Options that mean the same in several commands.
import type { IterationOptions } from '../core/iteration';
import { rejectOption } from '../core/options';
import type { Arguments } from './arguments';
import type { Job, Option } from './command';

/** `-o`, which writes `what`. */
export function outputOption(what: string): Option {
  return { short: 'o', value: 'file', help: `write ${what}, in the format of the extension; - is standard output` };
}

/** `--plot`, which draws `what`. */
export function plotOption(what: string): Option {
  return { value: 'file', help: `draw ${what}, as .png or .svg` };
}

/** `--method`. The first of `methods` is the default. */
export function methodOption(methods: readonly string[]): Option {
  return { value: 'name', help: `${methods[0]} (default), ${methods.slice(1).join(', ')}` };
}

/** The options that `readIteration` reads. */
export const ITERATION_OPTIONS: Readonly<Record<string, Option>> = {
  tol: { value: 'number', help: 'the relative accuracy at which an iteration stops' },
  'max-iterations': { value: 'count', help: 'the most steps it may take' },
  'allow-unconverged': { help: 'write its answer even if that misses --tol' },
};

/** `--tol`, if given. */
export function readTolerance(args: Arguments): number | undefined {
  const tol = args.number('tol');
  return tol === undefined || (tol > 0 && tol < 1) ? tol : rejectOption('--tol', 'above 0 and below 1', tol);
}

/** Without the keys whose value is `undefined`: a solver refuses keys that its method does not take. */
export function defined<T extends object>(options: T): T {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as T;
}

/** The library's options for `ITERATION_OPTIONS`, with an `onProgress` that moves the bar. */
export function readIteration({ args, progress }: Job): IterationOptions {
  const tol = readTolerance(args);
  const maxIterations = args.integer('max-iterations', 1);
  return defined({
    tol,
    maxIterations,
    allowUnconverged: args.has('allow-unconverged') || undefined,
    onProgress: progress.follow(tol, maxIterations),
  });
}
