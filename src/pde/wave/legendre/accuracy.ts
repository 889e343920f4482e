// What a grid loses of the waves, and of the functions that state the problem. All errors here are absolute.

import { EPSILON, largestIn, rangeOf } from '../../../core/floats';
import { durationOf } from '../../../evolve/schedule';
import { PointBasis } from '../../../spectral/basis';
import { endRatio } from '../../../spectral/galerkin-axis';
import { multiplyModes } from '../../../tensor/mode-product';
import type { Datum } from '../../box';
import { scaleModes } from '../../elliptic/grid';
import type { Input } from '../../elliptic/problem';
import { type Drive, type Drives, frozenDrive } from '../../evolution/drives';
import { sampleFormula } from '../../sampling';
import { aliasing, hiddenMisfit } from '../../series/accuracy';
import { type Expansion, sizeOf } from '../../series/expansion';
import { misreadStart } from '../errors';
import type { WaveSetup } from '../problem';
import { type Face, type Medium, nodesOf } from './medium';

/** The rounding that a Robin side causes, for each unit of its stiffness. */
const STIFF_ROUNDING = 4 * EPSILON;

/** A source that is wrong by some share makes waves that are wrong by at most about this many times that share. */
const SOURCE_FACTOR = 10;

/** For each axis, the least speed of the waves along it. */
const speedsOf = ({ diffusion, density }: Medium): number[] =>
  diffusion.map((values) => Math.sqrt(values.reduce((least, a, i) => Math.min(least, a / density[i]), Infinity)));

/** About the frequency of the longest wave that fits the box. */
export const slowestOf = (medium: Medium): number =>
  Math.min(...speedsOf(medium).map((speed, k) => speed / medium.axes[k].length));

/** The size of a function, and for each axis what the nodes misread of it: by aliasing, or by missing it altogether. */
interface Reading {
  readonly size: number;
  readonly errors: readonly number[];
}

function readingOf({ formula, name }: Datum, { axes }: Medium, face?: Face): Reading {
  const grid = face?.grid ?? nodesOf(axes);
  const along = axes.map((axis, k) => (k === face?.mode ? undefined : axis));
  const roots = along.map((axis) => axis?.roots ?? Float64Array.of(1));
  const analyses = along.map((axis) => axis?.analysis);
  const expansion = {
    bases: along.map((axis, k) => axis?.basis ?? new PointBasis(grid[k][0])),
    coefficients: multiplyModes(scaleModes(sampleFormula({ formula, name }, grid), roots), analyses),
  };
  const hidden = along.some(Boolean) ? hiddenMisfit({ expansion, source: formula, name, gain: 1 }) : 0;
  return { size: sizeOf(expansion), errors: aliasing(expansion).map((error, k) => (along[k] ? error + hidden : 0)) };
}

/** The largest amplitude of a run, and the mean frequency of its waves. */
export interface Motion {
  readonly amplitude: number;
  readonly frequency: number;
}

/** For each axis, the error in u that comes of misreading the problem's functions. Values are taken as they are. */
export function dataErrors(
  setup: WaveSetup,
  drives: Drives,
  medium: Medium,
  start: Expansion,
): (motion: Motion) => number[] {
  const { times } = setup.schedule;
  const duration = durationOf({ times });
  const [lightest] = rangeOf(medium.density);
  const slowest = slowestOf(medium);
  // How long a push moves u before it is sent back.
  const reach = medium.faces.some(({ lift }) => lift !== 0) ? Math.min(duration, 1 / slowest) : duration;
  const terms: (Reading & { readonly gain: (motion: Motion, size: number) => number })[] = [];
  const addInput = ({ source, name }: Input, gain: (motion: Motion) => number): void => {
    if (typeof source === 'function') terms.push({ ...readingOf({ formula: source, name }, medium), gain });
  };
  const addDrive = (drive: Drive | undefined, most: number, face?: Face): void => {
    const gain = ({ amplitude }: Motion, size: number): number =>
      size > 0 ? Math.min(most, (SOURCE_FACTOR * amplitude) / size) : most;
    for (const datum of drive ? [times[0], drive.strongest ?? []].flat().map((t) => frozenDrive(drive, t)) : []) {
      if (typeof datum.formula === 'function') terms.push({ ...readingOf(datum, medium, face), gain });
    }
  };
  // A wrong speed or frequency shifts the phase further with each period.
  const byPhase = (least: number) => (motion: Motion) => (motion.amplitude * (1 + motion.frequency * duration)) / least;
  const softest = medium.diffusion.map((values) => rangeOf(values)[0]);

  terms.push({ size: 1, errors: misreadStart(start, setup.initial), gain: () => 1 });
  addInput(setup.velocity, () => reach);
  addInput(setup.density, byPhase(lightest));
  for (const input of new Set(setup.diffusion)) addInput(input, byPhase(softest[setup.diffusion.indexOf(input)]));
  for (const term of setup.cross) addInput(term, byPhase(Math.min(...softest)));
  addInput(setup.reaction, ({ amplitude, frequency }) => (amplitude * duration) / frequency / lightest);
  addDrive(drives.f, (duration * reach) / lightest);
  for (const [i, face] of medium.faces.entries()) {
    const ofFlux = (largestIn(face.conductance) * duration * reach) / lightest / medium.axes[face.mode].length;
    addDrive(drives.sides[i], Math.abs(face.lift) * (1 + slowest * duration) || ofFlux, face);
    const { ends, interval, absorbers } = setup.box[face.mode];
    const ratio = ends === 'periodic' ? 0 : Math.abs(endRatio(ends[face.side], interval));
    const errors = medium.axes.map(() => (face.lift === 0 ? STIFF_ROUNDING * ratio : 1 / ratio));
    terms.push({ size: 1, errors, gain: face.lift === 0 ? ({ amplitude }) => amplitude : byPhase(1) });
    const impedance = absorbers[face.side]?.impedance;
    if (typeof impedance?.formula !== 'function') continue;
    const gain = ({ amplitude }: Motion): number => amplitude / Math.sqrt(lightest * softest[face.mode]);
    terms.push({ ...readingOf(impedance, medium, face), gain });
  }
  return (motion) =>
    medium.axes.map((_, k) => Math.max(0, ...terms.map(({ errors, gain, size }) => errors[k] * gain(motion, size))));
}
