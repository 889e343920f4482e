// Σₖ X ×ₖ Aₖ = F for F in a compressed format: the options, and the rounding of the answer.
import { describeCount } from '../../core/describe';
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
import { formatOf } from '../../lowrank/convert';
import { type LowRank, readParts } from '../../lowrank/format';
import { denseOf, normOf } from '../../lowrank/measure';
import { checkSameShape, hasImag, type Parts, shapeOf, zeroArrays } from '../../lowrank/parts';
import type { TensorTrain } from '../../lowrank/train';
import { readTarget } from '../../lowrank/truncate';
import type { TuckerTensor } from '../../lowrank/tucker';
import type { TensorInput } from '../../tensor/input';
import { storeMatrix } from '../../tensor/transfer';
import { type Coefficient, readShifted } from '../adi/coefficient';
import { listSpectra, type Spectrum } from '../adi/given-spectra';
import { checkModeLists, tensorSylvesterStatement } from '../arguments';
import { readSettings, solveOnce } from '../direct/driver';
import type { DirectMethod } from '../solution';
import { multipliedOut, type OutputKind, roundAnswer } from './answer';
import { converge, type Outcome } from './converge';
import { findFrame } from './frame';
import { residualMeter } from './measures';
import { nestRightSide } from './right-side';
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

function zeroSolution(kind: OutputKind, f: Parts, coefficients: readonly Coefficient[]): LowRank {
  const complex = hasImag(f.arrays) || coefficients.some(({ isComplex }) => isComplex);
  return formatOf({ kind, arrays: zeroArrays(kind, shapeOf(f), complex) });
}

/** Checks the arguments, runs passes until one meets `tol`, and rounds its ranks. */
export function solveCompressed(
  As: unknown,
  F: LowRank,
  options: CompressedOptions,
): CompressedSolution<LowRank, boolean> {
  checkKeys(options, ['method', 'mass', ...ITERATION_KEYS, 'maxRank', 'spectra', 'check']);
  const settings = readIterationOptions(options, { tol: 1e-10, maxIterations: 300 });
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
  if (asked === 'tt-fadi' && modes !== 3)
    rejectOption('method', `'sweep' or 'tucker' for ${describeCount(modes, 'mode')}`, asked);
  const kind = F.kind === 'tucker' ? 'tucker' : 'tt';
  const method = asked !== 'auto' ? asked : kind === 'tucker' && modes <= 3 ? 'tucker' : 'sweep';
  const isDense = method === 'schur' || method === 'eigen' || method === 'kronecker';

  const frame = isDense || F.shape.includes(0) ? undefined : findFrame(coefficients);
  if (F.shape.includes(0) || normOf(parts).value === 0) {
    const report = { errorEstimate: 0, method, iterations: 0, converged: true, history: [] };
    return { x: zeroSolution(kind, parts, coefficients), residual: check ? 0 : undefined, ...report };
  }
  const f = nestRightSide(parts);
  const outcome =
    frame && !isDense
      ? converge(frame, f, SMALL_SOLVERS[method], settings)
      : denseOutcome(As, options.mass, parts, method as DirectMethod);

  let meter: ((x: Parts) => number) | undefined;
  const residual = (x: Parts): number => {
    meter ??= residualMeter(coefficients, f, outcome.pass);
    return meter(x);
  };
  const goal = { kind, tol: settings.tol, maxRank, residual: frame && !frame.isNormal ? residual : undefined } as const;
  const { small, error, shortfall } = roundAnswer(outcome, goal);
  const result = {
    x: multipliedOut(small, outcome.pass),
    residual: check ? residual(small) : undefined,
    ...(frame?.isNormal && { errorEstimate: outcome.measure + error }),
    method,
    iterations: outcome.iterations,
    converged: outcome.converged && !shortfall,
    history: outcome.history,
  };
  const cause = outcome.converged ? shortfall : outcome.cause;
  return cause ? unconverged(result, cause, settings) : result;
}
