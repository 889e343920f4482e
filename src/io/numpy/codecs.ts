import { describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { isLowRank } from '../../lowrank/format';
import { densify, type Operand } from '../../tensor/input';
import { asSparse } from '../../tensor/operand';
import { Tensor } from '../../tensor/tensor';
import type { Codec, Item } from '../codec';
import { sourceOf } from '../source';
import { Archive, type NamedFiles, writeArchive } from './archive';
import { isNpy } from './header';
import { lowRankFiles, openLowRank, VERSION_NAME } from './low-rank';
import { openNpy } from './read';
import { openSparse, sparseFiles } from './sparse';
import { writeNpy } from './write';
import { isZip } from './zip';

const npy: Codec = {
  extensions: ['.npy'],
  recognizes: isNpy,
  open: (bytes, reading) => openNpy(sourceOf(bytes), reading),
  encode: ([{ value }]) => writeNpy(densify(value as Operand, 'value')),
};

/** `arr_0` is NumPy's own name for an array that was given none. */
function denseFile({ name = 'arr_0', value }: Item): NamedFiles[number] {
  // Python cuts a name short at a zero byte.
  if (name === VERSION_NAME || name.includes('\0')) {
    throw new KronsolveError('OPTION', `${describeValue(name)} cannot name an array in a .npz file`);
  }
  if (value instanceof Tensor) return [name, writeNpy(value)];
  const kind = isLowRank(value) ? 'a low-rank tensor' : 'a sparse matrix';
  const advice = 'write it alone, or pass its toDense()';
  throw new KronsolveError('OPTION', `${describeValue(name)} is ${kind}, which takes a whole .npz file; ${advice}`);
}

const npz: Codec = {
  extensions: ['.npz'],
  holdsSeveral: true,
  holdsLowRank: true,
  recognizes: isZip,
  open(bytes, reading) {
    const archive = new Archive(bytes, reading);
    const whole = openLowRank(archive) ?? openSparse(archive);
    return whole ? [whole] : archive.entries();
  },
  encode(items) {
    const [{ value }] = items;
    if (items.length > 1 || value instanceof Tensor) return writeArchive(items.map(denseFile), false);
    // Indices deflate well; the digits of doubles do not.
    return isLowRank(value)
      ? writeArchive(lowRankFiles(value), false)
      : writeArchive(sparseFiles(asSparse(value)), true);
  },
};

/** NumPy's formats, by name. */
export const NUMPY_CODECS = { npy, npz } satisfies Record<string, Codec>;
