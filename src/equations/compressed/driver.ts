// Σₖ X ×ₖ Aₖ = F for F in a compressed format: the options, and the rounding of the answer.
import {
  ITERATION_KEYS,
  type IterationOptions,
  type IterationReport,
  readIterationOptions,
  unconverged,
} from '../../core/iteration';
import { checkKeys, choice, flag, rejectOption } from '../../core/options';
import { identity } from '../../kernel/blas';
import { withScratch } from '../../kernel/scratch';
import { type LowRank, readParts } from '../../lowrank/format';
import { tuckerArrays } from '../../lowrank/hosvd';
import { denseOf, normOf } from '../../lowrank/measure';
import { checkSameShape, hasImag, type Parts, ranksOf, zeroArrays } from '../../lowrank/parts';
import { trainCores } from '../../lowrank/round';
import { spread } from '../../lowrank/scaling';
import { TensorTrain } from '../../lowrank/train';
import { readTarget, Truncation } from '../../lowrank/truncate';
import { type TuckerTensor, tuckerOf } from '../../lowrank/tucker';
import type { TensorInput } from '../../tensor/input';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import { storeMatrix } from '../../tensor/transfer';
import { type Coefficient, readShifted } from '../adi/coefficient';
import { listSpectra, type Spectrum } from '../adi/given-spectra';
import { checkModeLists, tensorSylvesterStatement } from '../arguments';
import { readSettings, solveOnce } from '../direct/driver';
import type { DirectMethod } from '../solution';
import { brief, converge, type Outcome } from './converge';
import { findFrame } from './frame';
import { residualMeter } from './measures';
import { multiplyModes, nestRightSide } from './right-side';
import { sweep, trainFadi, wholeCore } from './small-solvers';

/** How an equation with a compressed right-hand side is solved. The dense methods expand it, and compress the answer. */
export type CompressedMethod = 'sweep' | 'tt-fadi' | 'tucker' | DirectMethod;

/** Settings for a CP, TT or Tucker right-hand side. `tol` is 1e-10 and `maxIterations` 300 unless given. */
export interface CompressedOptions<Check extends boolean = boolean> extends IterationOptions {
  /** `'auto'` is `'tucker'` for a Tucker tensor of up to three modes, and else `'sweep'`. */
  method?: 'auto' | CompressedMethod;
  /** A matrix Mⱼ for each mode, or null for the identity. Term k then has Mⱼ in every mode j ≠ k. */
  mass?: readonly (TensorInput | null | undefined)[] | undefined;
  /** The largest rank that x may have. It is an error if `tol` needs more. */
  maxRank?: number;
  /** For each mode, an interval or disk that holds its eigenvalues, or null to have one found. */
  spectra?: readonly (Spectrum | null | undefined)[];
  /** `false` skips the residual. The tolerance is confirmed all the same. */
  check?: Check;
}

/** The answer in a compressed format. `iterations` counts shifts per mode; `history` has one entry for each pass. */
export interface CompressedSolution<X extends LowRank = TensorTrain | TuckerTensor, Check extends boolean = true>
  extends IterationReport {
  x: X;
  /** ‖F − L(x)‖ / ‖F‖. Where `tol` bounds the error, this can be up to the condition number times `tol`. */
  residual: Check extends false ? undefined : number;
  /** The relative error of x in the Frobenius norm, estimated from above. There when `tol` bounds it. */
  errorEstimate?: number;
  method: CompressedMethod;
}

const SMALL_SOLVERS = { sweep, 'tt-fadi': trainFadi, tucker: wholeCore };
const METHODS = ['auto', 'sweep', 'tt-fadi', 'tucker', 'schur', 'eigen', 'kronecker'] as const;

function readCoefficients(As: unknown, { mass, spectra }: CompressedOptions): Coefficient[] {
  checkModeLists(As, mass);
  const given = listSpectra(spectra, As.length);
  return Array.from(As, (A, k) => {
    const own = { spectrum: given[k], spectrumName: `spectra[${k}]`, massName: `mass[${k}]` };
    const coefficient = readShifted(A, `As[${k}]`, { ...own, mass: mass?.[k] ?? undefined });
    // A mass matrix acts only in the other modes' terms, and a single mode has none.
    return As.length === 1 && coefficient.hasMass ? readShifted(A, 'As[0]', own) : coefficient;
  });
}

function denseOutcome(As: unknown, mass: unknown, f: Parts, method: DirectMethod): Outcome {
  const { x } = solveOnce(tensorSylvesterStatement(As, mass), denseOf(f), readSettings({ method, check: false }));
  const bases = x.shape.map((size) => withScratch(() => storeMatrix(identity(size))));
  return {
    pass: { small: x, bases, exponent: 0, regions: [] },
    measure: 0,
    iterations: 0,
    history: [],
    converged: true,
  };
}

type OutputKind = 'tt' | 'tucker';

interface Rounded {
  readonly small: Parts;
  readonly error: number;
}

function rounded(x: Parts | Tensor, kind: OutputKind, modes: number, tol: number, maxRank?: number): Rounded {
  const truncation = new Truncation(kind === 'tt' ? modes - 1 : modes, tol, () => maxRank ?? Infinity);
  const arrays = (kind === 'tt' ? trainCores : tuckerArrays)(x, truncation);
  return { small: { kind, arrays }, error: truncation.error };
}

/** The coarsest of a few roundings that keeps the residual under `limit`, or else the finest. */
function roundedByResidual(round: (tol: number) => Rounded, residual: (x: Parts) => number, limit: number): Rounded {
  for (let tol = limit; ; tol /= 8) {
    const candidate = round(tol);
    if (tol < 1e-16 || residual(candidate.small) <= limit) return candidate;
  }
}

const formatOf = (kind: OutputKind, arrays: readonly Tensor[]): TensorTrain | TuckerTensor =>
  kind === 'tt' ? new TensorTrain(arrays) : tuckerOf(arrays);

export function solveCompressed(
  As: unknown,
  F: LowRank,
  options: CompressedOptions,
): CompressedSolution<LowRank, boolean> {
  checkKeys(options, ['method', 'mass', ...ITERATION_KEYS, 'maxRank', 'spectra', 'check']);
  const settings = readIterationOptions(options, { tol: 1e-10, maxIterations: 300 });
  const { tol } = settings;
  const { maxRank } = readTarget(options.maxRank === undefined ? {} : { maxRank: options.maxRank });
  const check = flag(options.check, 'check', true);
  const asked = choice(options.method, 'method', METHODS);
  const coefficients = readCoefficients(As, options);
  const modes = coefficients.length;
  const parts = readParts(F, 'F');
  checkSameShape(
    F.shape,
    'F',
    coefficients.map(({ size }) => size),
    'the equation of As',
  );
  if (asked === 'tt-fadi' && modes !== 3) rejectOption('method', `'sweep' or 'tucker' for ${modes} modes`, asked);
  const kind = F.kind === 'tucker' ? 'tucker' : 'tt';
  const method = asked !== 'auto' ? asked : kind === 'tucker' && modes <= 3 ? 'tucker' : 'sweep';
  const isDense = method === 'schur' || method === 'eigen' || method === 'kronecker';

  const frame = isDense || F.shape.includes(0) ? undefined : findFrame(coefficients);
  if (F.shape.includes(0) || normOf(parts).value === 0) {
    const complex = hasImag(parts.arrays) || coefficients.some(({ isComplex }) => isComplex);
    const x = formatOf(kind, zeroArrays(kind, F.shape, complex));
    return {
      x,
      residual: check ? 0 : undefined,
      errorEstimate: 0,
      method,
      iterations: 0,
      converged: true,
      history: [],
    };
  }
  const f = nestRightSide(parts);
  const { pass, measure, iterations, history, ...status } =
    frame && !isDense
      ? converge(frame, f, SMALL_SOLVERS[method], settings)
      : denseOutcome(As, options.mass, parts, method as DirectMethod);

  let meter: ((x: Parts) => number) | undefined;
  const residual = (x: Parts): number => {
    meter ??= residualMeter(coefficients, f, pass);
    return meter(x);
  };
  const round = (within: number, limit?: number): Rounded => rounded(pass.small, kind, modes, within, limit);
  const byResidual = frame !== undefined && !frame.isNormal;
  // Multiplying out the bases adds rounding errors of its own to the residual, hence the margin.
  const wanted = !status.converged
    ? round(Math.min(tol, 1e-14))
    : byResidual
      ? roundedByResidual(round, residual, Math.max(0.7 * tol, (tol + measure) / 2))
      : round(tol - measure);
  const needed = Math.max(1, ...ranksOf(wanted.small));
  const { small, error } = needed > maxRank ? round(1e-16, maxRank) : wanted;
  const reached = (): number => (byResidual ? residual(small) : measure + error);
  const isCut = needed > maxRank && reached() > tol;

  const arrays = multiplyModes(small, pass.bases).arrays.map((array, j) =>
    kind === 'tucker' && j === 0 ? copyTensor(array) : array,
  );
  const result = {
    x: formatOf(kind, spread(arrays, pass.exponent, kind === 'tt' ? modes - 1 : 0)),
    residual: check ? residual(small) : undefined,
    ...(frame?.isNormal && { errorEstimate: measure + error }),
    method,
    iterations,
    converged: status.converged && !isCut,
    history,
  };
  if (status.cause) return unconverged(result, status.cause, settings);
  if (!isCut || !status.converged) return result;
  const shortfall = `the ${byResidual ? 'residual' : 'error'} is ${brief(reached())}`;
  return unconverged(result, `tol ${tol} needs rank ${needed}, but with maxRank ${maxRank} ${shortfall}`, settings);
}
