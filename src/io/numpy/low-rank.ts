// CP, Tucker and TT tensors in .npz files. docs/low-rank-files.md defines the layout, and version 1 must always read.
import { describeCount } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { MAX_ORDER } from '../../core/limits';
import { CpTensor } from '../../lowrank/cp';
import { type LowRank, partsOf } from '../../lowrank/format';
import { checkFit, checkSameShape, type Parts, shapeOf } from '../../lowrank/parts';
import { TensorTrain } from '../../lowrank/train';
import { tuckerOf } from '../../lowrank/tucker';
import type { Entry } from '../codec';
import type { Archive, NamedFiles } from './archive';
import { writeIntegers, writeNpy, writeWord } from './write';

/** The array that marks such a file. */
export const VERSION_NAME = 'kronsolve_version';
const VERSION = 1;
const TYPES = { tt: 'TT', tucker: 'Tucker', cp: 'CP' };

function arrayNames(kind: Parts['kind'], order: number): string[] {
  const names = Array.from({ length: order }, (_, k) => `${kind === 'tt' ? 'core' : 'factor'}_${k}`);
  return kind === 'tucker' ? ['core', ...names] : names;
}

function readLowRank(archive: Archive, kind: Parts['kind'], shape: readonly number[]): LowRank {
  const arrays = arrayNames(kind, shape.length).map((name) => archive.tensor(name));
  try {
    checkFit({ kind, arrays }, '');
    checkSameShape(shape, 'shape', shapeOf({ kind, arrays }), 'the tensor of the arrays');
  } catch (error) {
    throw error instanceof KronsolveError ? archive.wrong(error.message) : error;
  }
  if (kind === 'tucker') return tuckerOf(arrays);
  return kind === 'tt' ? new TensorTrain(arrays) : new CpTensor(arrays);
}

/** The low-rank tensor that an archive holds, if it is marked as one. */
export function openLowRank(archive: Archive): Entry | undefined {
  if (!archive.has(VERSION_NAME)) return undefined;
  const [version] = archive.integers(VERSION_NAME, 0);
  if (version !== VERSION) {
    const advice = version > VERSION ? '; update kronsolve' : '';
    throw archive.wrong(`its low-rank format has version ${version}, but this release reads ${VERSION}${advice}`);
  }
  const kind = archive.word('kind');
  if (kind !== 'tt' && kind !== 'tucker' && kind !== 'cp') throw archive.wrong('kind must be "tt", "tucker" or "cp"');
  const sizes = archive.integers('shape');
  if (sizes.length < 1 || sizes.length > MAX_ORDER) throw archive.wrong(`shape must list 1 to ${MAX_ORDER} sizes`);
  const shape = [...sizes];
  const surplus = arrayNames(kind, shape.length + 1).pop() as string;
  if (archive.has(surplus))
    throw archive.wrong(`it has ${surplus}, but shape lists only ${describeCount(shape.length, 'size')}`);
  return { type: TYPES[kind], shape, read: () => readLowRank(archive, kind, shape) };
}

/** The arrays of a low-rank tensor, in the present version. */
export function lowRankFiles(x: LowRank): NamedFiles {
  const { kind, arrays } = partsOf(x);
  return [
    [VERSION_NAME, writeIntegers(VERSION)],
    ['kind', writeWord(kind, 'str')],
    ['shape', writeIntegers(x.shape)],
    ...arrayNames(kind, x.shape.length).map((name, j) => [name, writeNpy(arrays[j])] as const),
  ];
}
