import { KronsolveError } from '../../core/errors';
import {
  ITERATION_KEYS,
  type IterationOptions,
  type IterationSettings,
  readIterationOptions,
} from '../../core/iteration';
import { limits } from '../../core/limits';
import { checkKeys, choice, finiteNumber, flag, rejectOption } from '../../core/options';
import { readSeed } from '../../core/random';
import type { TensorInput } from '../../tensor/input';
import type { LinearMap } from '../../tensor/operator';
import { countEntries } from '../../tensor/shape';
import type { Storage } from './bidiagonalization';

type Stop = 'error' | 'change' | 'discrepancy' | 'residual';

/** Without `noise` or `lambda`, generalized cross-validation chooses lambda. */
export interface TikhonovOptions extends IterationOptions {
  /** ‖error in F‖ / ‖F‖, above 0 and below 1. Lambda is chosen to leave a residual of this size. */
  noise?: number;
  /** With `noise`: the residual may be up to this many times as large. Default 1.01. */
  safety?: number;
  /** A fixed, positive weight of ‖X‖². */
  lambda?: number;
  /**
   * `discrepancy`: when x and the exact minimizer both fit `noise`; the default with `noise` and no `tol`,
   * above 1024 entries.
   * `residual`: as soon as x can fit `noise`, in about half the steps.
   * `error`: when x is within `tol` of the exact minimizer; the default otherwise.
   * `change`: when a step changes x by less than `tol`.
   */
  stop?: Stop;
  /** An estimate of X. The penalty becomes lambda ‖X − prior‖². */
  prior?: TensorInput;
  /** Keep both bases orthogonal: fewer steps, at O(k) tensor operations each. Default: up to 1024 entries. */
  reorthogonalize?: boolean;
  /** Keep no basis, and generate it again for the answer. Default: once it outgrows 256 MiB. */
  twoPass?: boolean;
  /** For the random probes of cross-validation. */
  seed?: number;
}

/** Checked `TikhonovOptions`, apart from `prior`. */
export interface Settings extends IterationSettings, Storage {
  readonly noise: number | undefined;
  readonly safety: number;
  readonly lambda: number | undefined;
  readonly stop: Stop;
  readonly seed: number;
}

const KEYS = ['noise', 'safety', 'lambda', 'stop', 'prior', 'reorthogonalize', 'twoPass', 'seed', ...ITERATION_KEYS];
const SMALL_PROBLEM = 1024;
const BASIS_BYTES = 2 ** 28;

function conflict(message: string): never {
  throw new KronsolveError('OPTION', message);
}

function readStorage(options: TikhonovOptions, small: boolean): Storage {
  const twoPass = flag(options.twoPass, 'twoPass', false);
  const reorthogonalize = flag(options.reorthogonalize, 'reorthogonalize', small && !twoPass);
  if (twoPass && reorthogonalize) conflict('reorthogonalize needs the basis, which twoPass does not keep');
  if (options.twoPass === undefined) return { reorthogonalize, budget: Math.min(BASIS_BYTES, limits.maxBytes) / 8 };
  return { reorthogonalize, budget: twoPass ? 0 : Number.POSITIVE_INFINITY };
}

function readStop({ stop: given, noise, tol }: TikhonovOptions, small: boolean): Stop {
  // A small problem affords the exact minimizer.
  if (given === undefined) return noise !== undefined && tol === undefined && !small ? 'discrepancy' : 'error';
  const stop = choice<Stop>(given, 'stop', ['discrepancy', 'residual', 'error', 'change']);
  if (stop === 'error' || stop === 'change') return stop;
  if (noise === undefined) conflict(`stop: '${stop}' needs noise`);
  if (tol !== undefined) conflict(`tol has no effect with stop: '${stop}'`);
  return stop;
}

export function readSettings(options: TikhonovOptions, map: LinearMap): Settings {
  checkKeys(options, KEYS);
  const { noise, lambda, safety = 1.01 } = options;
  if (noise !== undefined && !(typeof noise === 'number' && noise > 0 && noise < 1)) {
    rejectOption('noise', '‖error in F‖ / ‖F‖, above 0 and below 1', noise);
  }
  if (lambda !== undefined && finiteNumber(lambda, 'lambda') <= 0) rejectOption('lambda', 'positive', lambda);
  if (noise !== undefined && lambda !== undefined) conflict('give noise or lambda, not both: noise determines lambda');
  if (finiteNumber(safety, 'safety') <= 1) rejectOption('safety', 'above 1', safety);
  if (noise === undefined && options.safety !== undefined) conflict('safety needs noise');
  const small = Math.max(countEntries(map.shape), countEntries(map.rangeShape)) <= SMALL_PROBLEM;
  const stop = readStop(options, small);
  const tol = (lambda !== undefined || (noise !== undefined && small)) && stop === 'error' ? 1e-8 : 1e-3;
  return {
    ...readIterationOptions(options, { tol, maxIterations: 2000 }),
    ...readStorage(options, small),
    noise,
    safety,
    lambda,
    stop,
    seed: readSeed(options.seed),
  };
}
