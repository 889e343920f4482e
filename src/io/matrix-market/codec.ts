import type { Operand } from '../../tensor/input';
import type { Codec } from '../codec';
import { hasBanner } from './header';
import { readMatrixMarket } from './read';
import { writeMatrixMarket } from './write';

/** Matrix Market. */
export const matrixMarket: Codec = {
  extensions: ['.mtx', '.mm'],
  recognizes: hasBanner,
  open(bytes, { file }) {
    const matrix = readMatrixMarket(bytes, file);
    return [{ type: 'Matrix Market', shape: matrix.shape, read: () => matrix }];
  },
  encode: ([{ value }]) => writeMatrixMarket(value as Operand),
};
