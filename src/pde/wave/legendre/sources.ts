// The load that the source and the boundary data of a wave problem make on a grid.
import { copyTensor, type Tensor, zeroTensor } from '../../../tensor/tensor';
import { type Drive, type Drives, frozenDrive } from '../../evolution/drives';
import { type Grid, sampleFormula } from '../../sampling';
import { nodesOf } from './medium';
import type { WaveOperator } from './operator';

/** F(t). Its result is overwritten by the next call, and must not be changed. */
export type Load = (t: number) => Tensor;

/** Undefined if nothing drives the waves. The load throws as `sampleFormula` does. */
export function loadOf(drives: Drives, operator: WaveOperator): Load | undefined {
  if (drives.isFree) return undefined;
  const { axes, faces, shape } = operator.medium;
  const samplerOf = (drive: Drive | undefined, grid: Grid): ((t: number) => Tensor | undefined) => {
    if (!drive) return () => undefined;
    const sample = (t: number): Tensor => sampleFormula(frozenDrive(drive, t), grid);
    let steady: Tensor | undefined;
    return (t) => {
      if (drive.isStatic) steady ??= sample(t);
      return steady ? copyTensor(steady) : sample(t);
    };
  };
  const f = samplerOf(drives.f, nodesOf(axes));
  const sides = faces.map(({ grid }, i) => samplerOf(drives.sides[i], grid));
  const load = zeroTensor(shape);
  let latest: number | undefined;
  return (t) => {
    if (latest === t || (latest !== undefined && drives.isStatic)) return load;
    latest = undefined;
    const data = sides.map((side) => side(t));
    operator.load(f(t), data, load);
    latest = t;
    return load;
  };
}
