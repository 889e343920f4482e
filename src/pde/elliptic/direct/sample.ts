// The inputs at the nodes of a line, and between them.
import { describeScalar } from '../../../core/describe';
import { KronsolveError } from '../../../core/errors';
import { EPSILON, largestIn, rangeOf } from '../../../core/floats';
import type { Extent } from '../../box';
import { valueAt, valuesOn } from '../../sampling';
import { checkFitsNodes } from '../../series/expansion';
import { singular } from '../../solvability';
import type { EllipticSetup, Input } from '../problem';
import type { Line } from './line';
import type { NodalOperator } from './system';

/** Callers must not change the values, which may be the user's. Throws `SHAPE` and as `sampleFormula` does. */
export function sampleOn({ source, name }: Input, { basis }: Line): Float64Array {
  checkFitsNodes(source, name, [basis]);
  return valuesOn(source, name, [basis.nodes()]).values.data;
}

/** A diffusion that vanishes may come out this far below zero, as a share of its greatest value. */
const ROUNDING = 4 * EPSILON;

/** Throws `OPTION`, naming the node, where the diffusion is negative. */
export function sampleDiffusion(input: Input, line: Line): Float64Array {
  const values = sampleOn(input, line);
  const [least, greatest] = rangeOf(values);
  if (least >= -ROUNDING * greatest) return values;
  const where = `${describeScalar(least)} at (${line.basis.nodes()[values.indexOf(least)]})`;
  throw new KronsolveError('OPTION', `${input.name} must not be negative, but is ${where}`);
}

/** The right sides of the two end conditions; none on a periodic line. */
export const endData = ({ data, interval }: Extent): number[] =>
  data.map((datum, side) => valueAt(datum, [interval[side]]));

function readEnds(extent: Extent, diffusion: Float64Array): NodalOperator['ends'] {
  if (extent.ends === 'periodic') return [];
  const vanishing = ROUNDING * largestIn(diffusion);
  return extent.ends.map((end, side) => {
    const there = diffusion[side * (diffusion.length - 1)];
    if (there > vanishing) return end;
    if (end.value === 0 && endData(extent)[side] === 0) return 'free';
    const beside =
      there > 0
        ? ` (${describeScalar(there)} is mere rounding beside its ${describeScalar(largestIn(diffusion))} elsewhere)`
        : '';
    throw new KronsolveError(
      'OPTION',
      `diffusion vanishes at the end ${extent.interval[side]}${beside}, so no flux can hold u or its slope there; give { neumann: 0 }`,
    );
  });
}

/** Throws `OPTION` for a negative diffusion and for an end that it cannot hold, and `SINGULAR` if a stretch has no term. */
export function sampleOperator(setup: EllipticSetup, line: Line): NodalOperator {
  const diffusion = sampleDiffusion(setup.diffusion[0], line);
  const [convection, reaction] = [setup.convection[0], setup.reaction].map((input) => sampleOn(input, line));
  const isVoid = (i: number): boolean => diffusion[i] <= 0 && convection[i] === 0 && reaction[i] === 0;
  const gap = diffusion.findIndex((_, i) => isVoid(i) && (diffusion.length === 1 || isVoid(i + 1)));
  if (gap >= 0)
    throw singular(`diffusion, convection and reaction are all 0 on a stretch from (${line.basis.nodes()[gap]})`);
  return { line, diffusion, convection, reaction, ends: readEnds(setup.box[0], diffusion) };
}
