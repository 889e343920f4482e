// Layered media: the planes on which the data jump, and axes that are cut there.
import type { TrialAxis } from '../../../spectral/galerkin-axis';
import { piecewiseAxis } from '../../../spectral/piecewise';
import { countEntries } from '../../../tensor/shape';
import { type Datum, isFormula } from '../../box';
import { findInterfaces } from '../../evolution/interfaces';
import { gridLadder, type Ladder } from '../../evolution/solve';
import { axisMaker } from '../../galerkin/axes';
import { type Caps, firstSizes } from '../../series/resolution';
import type { SteppedHeat } from './problem';

/** For each axis, the ascending coordinates at which it is cut. */
export type Cuts = readonly (readonly number[])[];

/** The nodes of a piece: the fewest whose last quarter holds a whole degree, and those that refinement starts from. */
const PIECE_NODES = { least: 4, first: 8 };

/** The first grid must leave room for one that is this many times finer on each axis. */
const ROOM = 1.25;

const firstSize = (cuts: readonly number[], start: number): number =>
  cuts.length === 0 ? start : fitted(cuts, Math.max(start, PIECE_NODES.first * (cuts.length + 1) - 2));

const nodesPerPiece = (cuts: readonly number[], n: number): number =>
  Math.max(PIECE_NODES.least, Math.ceil((n + 2) / (cuts.length + 1)));

/** The least size from n on that the pieces share evenly. */
const fitted = (cuts: readonly number[], n: number): number =>
  cuts.length === 0 ? n : nodesPerPiece(cuts, n) * (cuts.length + 1) - 2;

/** Where the medium jumps; and where the start and a source that stays in place do, as far as the caps leave room. */
export function findCuts({ box, diffusion, reaction, initial, drive }: SteppedHeat, caps: Caps): Cuts {
  const none = box.map(() => []);
  const medium = [...new Set(diffusion), reaction];
  // Values lie on the nodes of uncut axes.
  if (medium.some(({ source }) => !isFormula(source))) return none;
  const intervals = box.map(({ interval }) => interval);
  const data = (inputs: typeof medium): Datum[] =>
    inputs.flatMap(({ source, name }) => (isFormula(source) ? { formula: source, name } : []));
  const sources = drive.glimpses.map((t) => drive.at(t).f);
  const countOf = (list: readonly Datum[]): number => findInterfaces(list, intervals).flat().length;
  const isMoving = sources.length > 1 && countOf(sources) > 2 * Math.max(...sources.map((f) => countOf([f])));
  for (const list of [[...data([...medium, initial]), ...(isMoving ? [] : sources)], data(medium)]) {
    const cuts = findInterfaces(list, intervals);
    const second = cuts.map((own) => (own.length === 0 ? 1 : ROOM) * firstSize(own, caps.start));
    if (Math.max(...second) <= caps.perAxis && countEntries(second) <= caps.total) return cuts;
  }
  return none;
}

/** Refinement through sizes that give every piece more nodes. */
export function layeredLadder(cuts: Cuts): Ladder {
  const plain = gridLadder(cuts.length);
  return {
    ...plain,
    first: (caps) =>
      firstSizes({ dimension: cuts.length, caps }).map((n, k) => Math.min(caps.perAxis, firstSize(cuts[k], n))),
    next: (n, growing, factor, caps, errors) => {
      const next = plain.next(n, growing, factor, { ...caps, fit: (size, k) => fitted(cuts[k], size) }, errors);
      // A size that a cap has cut short may give the same grid again, which would confirm nothing.
      const isSame = Array.isArray(next) && next.every((size, k) => fitted(cuts[k], size) === fitted(cuts[k], n[k]));
      return isSame ? undefined : next;
    },
  };
}

/** Gives the axes at any sizes, both whole and as they are cut. */
export function layeredAxes(
  { box }: SteppedHeat,
  cuts: Cuts,
): (n: readonly number[]) => Record<'whole' | 'cut', TrialAxis[]> {
  const axesAt = axisMaker(box, false);
  return (n) => {
    const whole = axesAt(n);
    const cut = whole.map((axis, k) =>
      cuts[k].length === 0 ? axis : piecewiseAxis(axis.interval, axis.ends, cuts[k], nodesPerPiece(cuts[k], n[k])),
    );
    return { whole, cut };
  };
}
