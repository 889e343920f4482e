// The flow of a problem by each method, and the automatic choice among them.

import { markScratch, withScratch } from '../../kernel/scratch';
import { BandedMatrix } from '../../tensor/banded';
import { holdFactor } from '../../tensor/operators/factor';
import { SparseMatrix } from '../../tensor/sparse';
import type { Flow } from '../flow';
import { durationOf } from '../schedule';
import { gauss3, magnus, midpoint, rk4, splitting } from '../steppers';
import { varyingGauss } from '../steppers/gauss';
import { varyingRk4 } from '../steppers/rk4';
import type { ExactFlow } from '../steppers/splitting';
import { type Forcing, type Traits, watched } from '../steppers/watch';
import { denseStep, isPropagating, ownFlow, settingsFor, termFlow } from './parts';
import type { LinearMethod, LinearProblem, Outline } from './problem';
import type { Surveyor } from './survey';
import { nameAt, type Term, type TermReader } from './terms';

/** A or one of its parts. */
type Piece =
  | { readonly kind: 'term'; readonly at: (t: number) => Term; readonly constant: Term | undefined }
  | { readonly kind: 'flow'; readonly flow: ExactFlow };

/** A problem that has been read in one field. It is used within the scratch scope of its reader. */
export interface Equation {
  readonly reader: TermReader;
  readonly pieces: readonly Piece[];
  readonly forcing: Forcing | undefined;
}

/** Factorizations for this many lengths of step may pile up before all are dropped. */
const MOST_FACTORED = 6;

/** Of exponentials under given steps, whose error should be that of the method alone; and of those that are the whole method. */
const TIGHT = 1e-13;

/** A step uses A at several times at once, and a function may refill one matrix. Dense ones are copied as they are read. */
function held(given: unknown): unknown {
  if (given instanceof BandedMatrix) return given.toSparse();
  return given instanceof SparseMatrix ? holdFactor(given) : given;
}

export function readEquation({ coefficients }: Outline, reader: TermReader): Equation {
  const pieces = coefficients.map(([name, given]): Piece => {
    if (coefficients.length > 1 && isPropagating(given)) return { kind: 'flow', flow: ownFlow(given, name, reader) };
    const constant = typeof given === 'function' ? undefined : reader.term(given, name);
    const at = (t: number): Term =>
      constant ?? reader.term(held((given as (t: number) => unknown)(reader.allowed(t))), nameAt(name, t));
    return { kind: 'term', at, constant };
  });
  return { reader, pieces, forcing: reader.forcing() };
}

export function survey({ pieces, forcing }: Equation, { f }: LinearProblem, surveyor: Surveyor): void {
  for (const piece of pieces) {
    if (piece.kind === 'flow') surveyor.visitFlow(piece.flow);
    else if (piece.constant) surveyor.visit(piece.constant);
    else surveyor.visitVarying(piece.at);
  }
  if (forcing && typeof f === 'function') surveyor.follow(forcing);
}

/** Every choice is stable at any step. Gauss steps need quick solves; exponentials are exact for a constant A alone. */
export function chooseMethod(
  { pieces, forcing }: Equation,
  problem: LinearProblem,
  t: number,
  isSkew: boolean,
): LinearMethod {
  const [piece] = pieces;
  if (pieces.length > 1 || piece.kind === 'flow') return isSkew ? 'splitting8' : 'strang';
  if (problem.preconditioner) return 'gauss3';
  if (piece.constant && !forcing) return 'magnus2';
  return piece.at(t).resolvent && (piece.constant || !isSkew) ? 'gauss3' : 'magnus4';
}

/** The flow, with all that a step factors released after it. */
function releasing(flow: Flow): Flow {
  return {
    ...flow,
    step: (state, t, dt) => withScratch(() => flow.step(state, t, dt)),
    ceiling: (size, t, dt) => withScratch(() => flow.ceiling?.(size, t, dt) ?? size),
  };
}

/** A flow that keeps factorizations in scratch memory, made anew whenever it has seen many lengths of step. */
function renewing(make: () => Flow): Flow {
  const release = markScratch();
  const lengths = new Set<number>();
  let flow = make();
  return {
    ...flow,
    step(state, t, dt) {
      if (lengths.add(dt).size > MOST_FACTORED) {
        release();
        lengths.clear();
        flow = make();
      }
      return flow.step(state, t, dt);
    },
    ceiling: (size, t, dt) => flow.ceiling?.(size, t, dt) ?? size,
  };
}

export function flowOf(
  { reader, pieces, forcing }: Equation,
  method: LinearMethod,
  { schedule }: Outline,
  isSkew: boolean,
): Flow {
  const traits: Traits = { symmetry: isSkew ? 'skew' : 'none', ...(reader.mass && { mass: reader.mass }) };
  const [piece] = pieces;
  if (method === 'strang' || method === 'splitting8' || piece.kind === 'flow') {
    const [outer, inner] = pieces.map((part) => (part.kind === 'flow' ? part.flow : termFlow(part.at, part.constant)));
    return splitting(outer, inner, method === 'splitting8' ? 8 : 2, { ...traits, forcing });
  }
  const { at, constant } = piece;
  if (method === 'rk4')
    return constant ? rk4({ ...constant, ...traits }, { forcing }) : varyingRk4(at, traits, { forcing });
  if (method === 'magnus2' || method === 'magnus4') {
    const { times, given, tol } = schedule;
    const duration = durationOf({ times });
    const isExact = constant !== undefined && !forcing;
    const step = isExact ? denseStep(constant, duration, tol / 100) : undefined;
    if (step) return watched({ order: 2, isAStable: false, stepWith: () => step }, traits, {});
    const settings = settingsFor(at(times[0]), given || isExact ? TIGHT : tol / 100);
    const exponential = { ...settings, duration };
    return releasing(magnus(at, traits, method === 'magnus2' ? 2 : 4, { forcing, exponential }));
  }
  if (!constant) {
    return releasing(varyingGauss((t) => reader.solvable(at(t)), traits, method === 'gauss3' ? 3 : 1, { forcing }));
  }
  return renewing(() =>
    (method === 'gauss3' ? gauss3 : midpoint)({ ...reader.solvable(constant), ...traits }, { forcing }),
  );
}
