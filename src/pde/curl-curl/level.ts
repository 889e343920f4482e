// The curl-curl problem at one resolution.
import { EPSILON } from '../../core/floats';
import type { GalerkinAxis } from '../../spectral/galerkin-axis';
import { addScaled, weighted } from '../../tensor/arithmetic';
import { frobeniusNorm } from '../../tensor/norms';
import type { Tensor } from '../../tensor/tensor';
import { isFormula } from '../box';
import { type Level, roundingError } from '../series/accuracy';
import { checkFitsNodes, type Expansion, expand, interpolate, resized, sizesOf } from '../series/expansion';
import { missesWaves } from '../series/waves';
import type { CavityAxis } from './axis';
import { CurlForm } from './form';
import { checkGradient, type Evidence, gradientPart } from './gradient';
import { type DenseInfluence, fieldSize, hiddenOnly, loadInfluences, mediumInfluences } from './influences';
import { type Iterate, iterate, prepareEquations } from './iteration';
import { sampleMedium, varies } from './medium';
import type { CurlCurlSetup } from './problem';
import { FieldSpace } from './space';

export interface CurlLevel extends Level, Omit<Iterate, 'x' | 'error'> {
  readonly fields: readonly Expansion[];
  readonly curl: readonly Expansion[];
  readonly evidence: Evidence;
  /** Whether f is not 0, but all of it is taken for a gradient. */
  readonly isAllGradient: boolean;
  /** The most that a relative error of 1 in u adds to the gradient part. */
  readonly slack: number;
}

/** However large `tol` is, the iteration goes this far, since its error is rough and would spoil the curl. */
const LOOSEST_AIM = 1e-8;

/** A load below this share of f is what rounding leaves of a gradient. */
const ROUNDING = 64 * EPSILON;

/** The components of f with a gain of 1: formulas on the fine bases, and values on those of u. */
function expandLoad({ f }: CurlCurlSetup, axes: readonly CavityAxis[]): DenseInfluence[] {
  return f.map(({ source, name }) => {
    const bases = axes.map((axis) => (isFormula(source) ? axis.fine : axis.basis));
    checkFitsNodes(source, name, bases);
    return { expansion: expand(source, name, bases), gain: 1, source, name };
  });
}

/** f − reaction·u, for a reaction given at the fine nodes. */
function lessReaction(f: readonly Tensor[], reaction: Tensor, space: FieldSpace, x: Tensor): Tensor[] {
  const [tables, fine] = [space.axes.map((axis) => axis.atNodes()), space.axes.map((axis) => axis.fine)];
  return space.field(x, tables).map((values, c) => {
    const product = interpolate(weighted(values, reaction.data), fine, 'reaction·u', true);
    const rest = resized(f[c], f[c].shape);
    addScaled(-1, resized(product.coefficients, rest.shape), rest);
    return rest;
  });
}

/** `free` are the same axes with Neumann ends. Throws as `solveCurlCurl` does. */
export function solveLevel(
  setup: CurlCurlSetup,
  axes: readonly CavityAxis[],
  free: readonly GalerkinAxis[],
  previous?: CurlLevel,
): CurlLevel {
  const [bases, tables] = [axes.map((axis) => axis.basis), axes.map((axis) => axis.coefficients)];
  const medium = sampleMedium(setup, axes);
  const { diffusion, reaction, cancelling } = medium;
  const space = new FieldSpace(axes);
  const sampled = expandLoad(setup, axes);
  const equations = prepareEquations(new CurlForm(space, medium), setup.maxIterations);
  const { gain } = equations;

  const f = sampled.map(({ expansion }) => resized(expansion.coefficients, sizesOf(bases)));
  const loadSize = fieldSize(sampled.map(({ expansion }) => expansion.coefficients));
  const load = space.load(f, tables);
  const isIdle = frobeniusNorm(load) <= ROUNDING * loadSize;
  if (isIdle) load.data.fill(0);
  // In a uniform medium the auxiliary problem gives the better start.
  const coarse = medium.isUniform || previous?.failure ? undefined : previous?.fields;
  const padded = coarse?.map(({ coefficients }) => resized(coefficients, sizesOf(bases)));
  const start = padded && fieldSize(padded) > 0 ? space.load(padded, tables) : undefined;
  const { x, error, ...found } = iterate(equations, load, Math.min(setup.resolution.aim, LOOSEST_AIM) / 2, start);
  const [u, curl] = [space.field(x, tables), space.curl(x, tables)];
  const [fields, curlFields] = [u, curl].map((list) => list.map((coefficients) => ({ bases, coefficients })));
  const size = fieldSize(u);

  const { ofDiffusion, ofReaction } = mediumInfluences(setup, equations, u, curl);
  const reactionVaries = varies(reaction);
  const evidence = {
    part: gradientPart(reaction.values && reactionVaries ? lessReaction(f, reaction.values, space, x) : f, free),
    inputs: [...sampled, ...ofReaction.map((input) => ({ ...input, gain: size }))],
    loadSize,
    reactionVaries,
  };
  // Where u does not enter, there is no need to wait for the end of refinement.
  if (!setup.project && !reaction.values) checkGradient(evidence, 0);

  // Where terms cancel, what rounding and truncation do to the operator is magnified.
  const ofOperator = fields.map((expansion) => ({ expansion, gain: Math.max(1, gain * cancelling), name: 'u' }));
  const ofLoad = sampled.flatMap((input) =>
    isIdle ? hiddenOnly({ ...input, gain }) : loadInfluences(input, equations),
  );
  const inputs = [...ofLoad, ...ofDiffusion, ...ofReaction, ...ofOperator];
  const wavenumber = Math.sqrt(cancelling / diffusion.least);
  return {
    ...found,
    fields,
    curl: curlFields,
    inputs,
    // An iteration that failed has not measured its error, and a longer basis does not cure it.
    noise: found.failure ? 1 : size && roundingError(inputs, size) + error,
    missedWaves: bases.map((basis) => !found.failure && missesWaves(basis, wavenumber, gain * cancelling)),
    evidence,
    isAllGradient: isIdle && loadSize > 0,
    slack: (reaction.most - reaction.least) * size,
  };
}
