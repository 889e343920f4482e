// exp(t·L)·v to a tolerance: passes of substeps, with tighter ones if their errors prove to grow.
import { type Complex, imagPart, realPart, type Scalar } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { EPSILON, moderatingExponent } from '../../core/floats';
import { checkSize } from '../../core/limits';
import { scale } from '../../krylov/vectors';
import { largestEntry, rescale } from '../../tensor/norms';
import { countEntries } from '../../tensor/shape';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import type { LinearSystem } from '../system';
import { type Choice, chooseStepper, type ExponentialMethod, type MethodSettings } from './choice';
import { boundedGrowth, type Errors, errorsAt, type Growth, observedGrowth } from './growth';
import { type Moment, Problem } from './stepper';
import { Interruption, OUT_OF_RANGE, Overflow, type Substeps, takeSubsteps } from './substeps';
import { checkReach } from './trajectory';

/** Checked settings of `exponential`. */
export interface ExponentialSettings extends MethodSettings {
  /** The error to aim at, as a share of the result in the system's norm; 1e-10 by default. */
  readonly tol?: number | undefined;
  /** A μ with ‖exp(s·t·L)‖ ≤ exp(μ·|s·t|), such as 0 if L is dissipative. Without it or bounds, a random start is followed too. */
  readonly growthRate?: number | undefined;
  /** The most products and solves of one call. */
  readonly maxProducts?: number | undefined;
  /** Called before each product or solve, with the share of t done. Returning `false` stops the run. */
  readonly observe?:
    | ((products: number, share: number, error: number, drift: number | undefined) => unknown)
    | undefined;
}

/** exp(t·L)·v, or the state at the last of `shares` if the run did not finish. */
export interface Exponential {
  readonly x: Tensor;
  /** At the times asked for, as far as they were reached. The last is `x`. */
  readonly states: readonly Tensor[];
  readonly shares: readonly number[];
  /** The estimated relative error, at most 1. It is above `tol` if rounding allows no better. */
  readonly error: number;
  /** The same, with each state judged against v if that is larger. */
  readonly lenientError: number;
  /** Products with L, and solves. */
  readonly products: number;
  readonly substeps: number;
  /** The largest relative change of the norm, if it should be kept. */
  readonly drift: number | undefined;
  readonly method: ExponentialMethod;
  readonly end: Substeps['end'];
}

export const DEFAULT_TOL = 1e-10;

/** By default a call may take about this many updates of an entry, and between these numbers of products. */
const WORK = 2 ** 32;
const PRODUCT_RANGE = [2e4, 1e6];

/** After this many substeps, a pace that would take this many times the allowed products ends the run. */
const HOPELESS = { substeps: 20, factor: 10 };

/** The share of `tol` that substeps first aim at. It leaves room for their errors to grow. */
const FIRST_AIM = 1 / 20;

/** Where the norm is kept they cannot grow, and room costs the rational method dearly: on waves it gains a digit only as its space doubles. */
const RATIONAL_WAVE_AIM = 1 / 2;
const TIGHTEST = EPSILON / 100;
const PROBE_TOL = 1e-3;

/** The most stops at which the error is judged. */
const JUDGED = 32;

/** The largest errors of the stops, as shares of their states; with `isLenient`, of the start where that is larger. */
function worstErrors({ moments, stops }: Substeps, growth: Growth, isLenient: boolean = false): Errors {
  const stride = Math.ceil(stops.length / JUDGED);
  const judged = stops.filter((_, k) => (stops.length - 1 - k) % stride === 0);
  const errors = judged.map(({ moment }) => errorsAt(moments, moment, growth));
  const weights = judged.map(({ moment }) => (isLenient ? Math.exp(Math.min(0, moments[moment].logSize)) : 1));
  const worst = (kind: keyof Errors): number => Math.max(...errors.map((error, k) => weights[k] * error[kind]));
  return { truncation: worst('truncation'), rounding: worst('rounding') };
}

/** Over a hump, rounding errors may grow without end where the solution does not. Throws `NO_CONVERGENCE` if they may have. */
function checkOverflowIsSure(pass: Substeps): void {
  if (worstErrors(pass, boundedGrowth(-Infinity)).rounding < 1) return;
  const cause = 'the result is out of range, but rounding errors leave no sure digit of it';
  throw new KronsolveError('NO_CONVERGENCE', `${cause}: t·A is too large, or A is too far from normal`);
}

/** x ← 2ᵉ·exp(logSize)·x. Throws `NOT_FINITE`. */
function restore(x: Tensor, logSize: number, exponent: number): Tensor {
  if (logSize > OUT_OF_RANGE) throw new Overflow();
  const twos = Math.abs(logSize) < 200 ? 0 : Math.round(Math.max(logSize, -2 * OUT_OF_RANGE) / Math.LN2);
  scale(x, Math.exp(logSize - twos * Math.LN2), x);
  if (twos + exponent !== 0 && !(largestEntry(rescale(x, twos + exponent)) < Infinity)) throw new Overflow();
  return x;
}

/** exp(t·L) for one t, which keeps its work tensors, factorizations and estimates from one call to the next. */
export class Propagator {
  readonly problem: Problem;
  private readonly choice: Choice;
  private readonly entries: number;
  private readonly maxProducts: number;
  private readonly bound: Growth;
  private observed: Growth | undefined;
  private status = { products: 0, share: 0, error: 0, drift: 0 };

  /** Throws `OPTION` if the method does not suit the system. */
  constructor(
    system: LinearSystem,
    t: Scalar,
    isComplex: boolean,
    private readonly settings: ExponentialSettings,
  ) {
    const time: Complex = { re: realPart(t), im: imagPart(t) };
    this.problem = new Problem(system, time, isComplex || system.isComplex || time.im !== 0, () => this.count());
    this.choice = chooseStepper(this.problem, settings);
    this.entries = countEntries(system.shape);
    const affordable = Math.min(PRODUCT_RANGE[1], Math.max(PRODUCT_RANGE[0], Math.floor(WORK / this.entries)));
    this.maxProducts = settings.maxProducts ?? affordable;
    this.bound = boundedGrowth(this.growthRate());
  }

  /** The states at these ascending shares of t, the last of which is 1. Throws `NOT_FINITE`, `TOO_LARGE` and `OPTION`. */
  run(v: Tensor, shares: readonly number[] = [1]): Exponential {
    const { problem } = this;
    checkSize(
      shares.length * this.entries * (problem.isComplex ? 2 : 1),
      `${shares.length} snapshots`,
      'ask for fewer',
    );
    this.status = { products: 0, share: 0, error: 0, drift: 0 };
    const start = copyTensor(v, problem.isComplex);
    const largest = largestEntry(start);
    if (largest === 0 || (problem.t.re === 0 && problem.t.im === 0)) {
      const states = shares.map(() => copyTensor(start));
      return this.result(states, shares, { error: 0, lenientError: 0, substeps: 0, end: 'finished' });
    }
    checkReach(problem.knownSize);
    const exponent = moderatingExponent(largest);
    const logNorm = Math.log(problem.normalize(rescale(start, exponent)));
    const { pass, error } = this.converge(start, shares);
    const reached = pass.stops.map(({ moment }) => pass.moments[moment]);
    const isHuge = reached.some(({ logSize }) => logSize + logNorm - exponent * Math.LN2 > Math.log(Number.MAX_VALUE));
    if (isHuge && problem.system.symmetry === 'none') checkOverflowIsSure(pass);
    const states = pass.stops.map(({ state }, k) => restore(state, logNorm + reached[k].logSize, -exponent));
    const lenient = worstErrors(pass, this.observed ?? this.bound, true);
    const lenientError = Math.min(error, lenient.truncation + lenient.rounding);
    const times = reached.map(({ time }) => time);
    return this.result(states, times, { error: Math.min(1, error), lenientError, substeps: pass.count, end: pass.end });
  }

  private result(
    states: Tensor[],
    shares: readonly number[],
    outcome: Pick<Exponential, 'error' | 'lenientError' | 'substeps' | 'end'>,
  ): Exponential {
    const [{ products }, { method }] = [this.status, this.choice];
    return { x: states[states.length - 1], states, shares, products, method, drift: this.drift, ...outcome };
  }

  private get drift(): number | undefined {
    return this.problem.keepsNorm ? this.status.drift : undefined;
  }

  /** A bound on the logarithmic norm of t·L. */
  private growthRate(): number {
    const { system, factor, t, keepsNorm } = this.problem;
    if (keepsNorm) return 0;
    const given = (this.settings.growthRate ?? Infinity) * Math.hypot(t.re, t.im);
    if (system.symmetry === 'none' || !system.bounds) return given;
    return Math.min(given, factor.re * system.bounds[factor.re > 0 ? 1 : 0]);
  }

  private count(): void {
    const { status } = this;
    if (status.products >= this.maxProducts) throw new Interruption('exhausted');
    status.products++;
    const answer = this.settings.observe?.(status.products, status.share, status.error, this.drift);
    if (answer === false) throw new Interruption('stopped');
  }

  private pass(start: Tensor, shares: readonly number[], rate: number, isProbe: boolean = false): Substeps {
    const { status } = this;
    const before = status.products;
    if (!isProbe) status.share = status.drift = status.error = 0;
    return takeSubsteps(this.choice.step, start, shares, rate, ({ time, logSize }: Moment, count) => {
      if (!isProbe) {
        status.share = time;
        status.error = Math.min(1, rate * time);
        status.drift = Math.max(status.drift, Math.abs(Math.expm1(logSize)));
      }
      const forecast = (status.products - before) / time;
      const isHopeless = count >= HOPELESS.substeps && forecast > HOPELESS.factor * this.maxProducts;
      if (isHopeless && time < 1) throw new Interruption('exhausted');
    });
  }

  private converge(start: Tensor, shares: readonly number[]): { pass: Substeps; error: number } {
    const { tol = DEFAULT_TOL, degree } = this.settings;
    const isBounded = this.bound.worst(1) < Infinity;
    const aim = this.problem.keepsNorm && this.choice.method === 'rational' ? RATIONAL_WAVE_AIM : FIRST_AIM;
    let rate = Math.max(TIGHTEST, (aim * tol) / (isBounded ? 1 : Math.sqrt(this.entries)));
    for (let before = Infinity; ; ) {
      const pass = this.pass(start, shares, rate);
      const judge = (): Errors => worstErrors(pass, this.observed ?? this.bound);
      let { truncation, rounding } = degree && !isBounded ? worstErrors(pass, boundedGrowth(-Infinity)) : judge();
      const isOver = pass.moments[pass.moments.length - 1].logSize > OUT_OF_RANGE;
      if (pass.end !== 'finished' || degree || isOver) return { pass, error: truncation + rounding };
      // Where errors grow little even by the bound, a tighter pass is the cheaper cure.
      const local = worstErrors(pass, boundedGrowth(-Infinity));
      const isDoubtful = rounding > Math.max(tol / 2, 30 * local.rounding) || truncation > 1e3 * tol;
      if (!this.observed && (isDoubtful || !isBounded)) {
        const probe = this.pass(this.problem.random(), [1], PROBE_TOL, true);
        if (probe.end !== 'finished') return { pass: { ...pass, end: probe.end }, error: truncation + rounding };
        this.observed = observedGrowth(probe.moments, this.entries, this.bound);
        ({ truncation, rounding } = judge());
      }
      const room = rounding < 0.9 * tol ? tol - rounding : rounding;
      const isStuck = rate <= TIGHTEST || (truncation > before / 2 && truncation < 1e-3);
      if (truncation <= room || isStuck) return { pass, error: truncation + rounding };
      rate = Math.max(TIGHTEST, (Math.min(rate, local.truncation) * room) / (10 * truncation));
      before = truncation;
    }
  }
}
