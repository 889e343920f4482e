// One attempt at the equation: project every mode, solve the small equation, and leave the answer nested in the bases.

import { mirroredCores, realCores } from '../../lowrank/cores';
import { asTrain } from '../../lowrank/exact';
import { normOf } from '../../lowrank/measure';
import { type Cores, hasImag, type Parts } from '../../lowrank/parts';
import { roundCores } from '../../lowrank/round';
import { spread } from '../../lowrank/scaling';
import { multiplyAllModes } from '../../lowrank/tucker-core';
import { kron } from '../../tensor/products';
import { copyTensor, Tensor } from '../../tensor/tensor';
import type { Frame } from './frame';
import { reduceMode, reduceWhole } from './reduce';
import { type Effort, laterSums, type Region, runningSums, shiftsBetween, sumOfRegions } from './regions';
import { multiplyModes, type Nested, type RightSide } from './right-side';
import type { SmallSolver } from './small-solvers';
import { regionOf } from './triangle-region';

export interface Pass extends Nested<Parts | Tensor> {
  /** Those of the projected coefficients, which guide the shifts of the next pass. */
  readonly regions: readonly Region[];
}

/** F as a train of norm near 1 whose cores, but for the first, have orthonormal rows: then sizes in a sweep mean something. */
function normalizedTrain(f: Parts): { cores: Cores; exponent: number } {
  const { exponent } = normOf(f);
  const arrays = spread(
    f.arrays.map((array) => copyTensor(array)),
    -exponent,
  );
  return { cores: mirroredCores(roundCores(mirroredCores(asTrain({ kind: f.kind, arrays }).arrays), 0)), exponent };
}

export function runPass(frame: Frame, f: RightSide, solve: SmallSolver, effort: Effort, previous?: Pass): Pass {
  const { modes, isDefinite } = frame;
  const regions = modes.map(({ region }, k) => ({ ...region, points: previous?.regions[k].points }));
  const [earlier, later] = [runningSums(regions), laterSums(regions)];
  const reduced = modes.map((mode, k) => {
    if (mode.whole) return reduceWhole(frame, mode.offset, mode.whole, f.bases[k]);
    const shifts = shiftsBetween(regions[k], sumOfRegions(earlier[k], later[k]), effort);
    return reduceMode(frame, mode, f.bases[k], f.weights[k], shifts, effort.cut);
  });
  const triangles = reduced.map(({ triangle }) => triangle);
  const load = normalizedTrain(
    multiplyModes(
      f.small,
      reduced.map(({ into }) => into),
    ),
  );
  const found = triangles.map(regionOf);
  const solved = solve(triangles, load.cores, found, effort);

  const backs = reduced.map(({ back }) => back);
  backs[0] = kron([[frame.turn.im === 0 ? frame.turn.re : frame.turn]], backs[0]);
  const isReal =
    !hasImag(f.small.arrays) && !hasImag(f.bases) && modes.every(({ coefficient }) => !coefficient.isComplex);
  const exponent = reduced.reduce((sum, mode) => sum + mode.exponent, f.exponent + frame.exponent + load.exponent);
  const nested = { regions: found, bases: reduced.map(({ basis }) => basis) };
  if (solved instanceof Tensor) {
    const { value, exponent: scale } = multiplyAllModes(solved, backs);
    return { ...nested, small: isReal ? new Tensor(value.shape, value.data) : value, exponent: exponent + scale };
  }
  // Rounding first makes all later steps cheap. It stays far below what a residual of `tol` would notice.
  const fine = isDefinite ? effort.tol / 1000 : effort.tol / frame.condition / 10;
  const cores = roundCores(multiplyModes({ kind: 'tt', arrays: solved }, backs).arrays, Math.max(fine, 1e-15));
  return { ...nested, small: { kind: 'tt', arrays: isReal && hasImag(cores) ? realCores(cores) : cores }, exponent };
}
