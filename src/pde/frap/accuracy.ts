// What a grid's misreading of the beam and of the start does to the snapshots. Their own tails need not show it.
import { scaleEntries, type UniformGrid } from '../../spectral/uniform/grid';
import { frobeniusNorm, rootMeanSquare } from '../../tensor/norms';
import { gridMisreading } from '../evolution/uniform';
import { decayIntegral } from '../heat/run';
import type { Source } from '../sampling';
import { Generator } from './generator';
import type { Frap } from './problem';
import { misreadModes, type Reading } from './reading';

/** The finer reading has errors of its own, and an edge that molecules cannot blur converges only at the first order. */
const SAFETY = 2;

/** For each mode, what is left of a unit error, given what is `left` at a rate of decay. Bound molecules may keep it long. */
function responses({ kinetics, boundFraction }: Frap, grid: UniformGrid, left: (rate: number) => number): Float64Array {
  const { on, off, diffusion } = kinetics;
  const bound = Math.max(boundFraction, on && on / (on + off));
  const [, slow] = new Generator(grid, kinetics).branches();
  return grid.symbol().map((square, i) => bound * left(-slow[i]) + (1 - bound) * left(diffusion[0] * square));
}

/** For each axis, the relative error that the readings leave in the snapshots after the first. */
export function dataErrors(frap: Frap, grid: UniformGrid, initial: Reading, bleach: Reading): number[] {
  const misread = (reading: Reading, source: Source, name: string, left: (rate: number) => number): number[] => {
    if (!reading.hasEdge) return gridMisreading(grid, source, name).map((error) => error * left(0));
    const lost = scaleEntries(misreadModes(grid, reading, source, name), responses(frap, grid, left));
    return grid.shape.map(() => (SAFETY * frobeniusNorm(lost)) / Math.sqrt(grid.shape.length));
  };
  const { lit, schedule } = frap;
  const [first, second] = schedule.times;
  const ofStart = misread(initial, frap.initial, 'initial', (rate) => Math.exp(-rate * (second - first)));
  const ofBeam = misread(bleach, frap.bleach, 'bleach', (rate) => decayIntegral(rate, lit[1] - lit[0]));
  const size = rootMeanSquare(initial.values);
  return ofStart.map((error, k) => (error && error / Math.max(size, error)) + ofBeam[k]);
}
