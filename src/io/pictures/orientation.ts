// Cameras store pixels as the sensor saw them, and say in an EXIF tag which way is up.
import { viewOf } from '../binary';
import type { Picture } from './picture';

const ORIENTATION_TAG = 0x112;
const ENTRY_BYTES = 12;

/** The orientation, 1 to 8, in a block of EXIF data. A damaged block counts as upright, as it does in viewers. */
export function orientationOf(exif: Uint8Array): number {
  if (exif.length < 8) return 1;
  const view = viewOf(exif);
  const isLittle = exif[0] === 0x49;
  const directory = view.getUint32(4, isLittle);
  if (directory + 2 > exif.length) return 1;
  const end = Math.min(exif.length, directory + 2 + ENTRY_BYTES * view.getUint16(directory, isLittle));
  for (let at = directory + 2; at + ENTRY_BYTES <= end; at += ENTRY_BYTES) {
    if (view.getUint16(at, isLittle) !== ORIENTATION_TAG) continue;
    const orientation = view.getUint16(at + 8, isLittle);
    return orientation >= 1 && orientation <= 8 ? orientation : 1;
  }
  return 1;
}

/** The picture as a viewer shows it. */
export function upright(picture: Picture, orientation: number): Picture {
  if (orientation === 1) return picture;
  const [rows, columns, colours] = picture.shape;
  const isTransposed = orientation > 4;
  const reversesRows = [3, 4, 6, 7].includes(orientation);
  const reversesColumns = [2, 3, 7, 8].includes(orientation);
  const turned = (samples: Float64Array, count: number): Float64Array => {
    const result = new Float64Array(samples.length);
    for (let row = 0, from = 0; row < rows; row++) {
      const i = reversesRows ? rows - 1 - row : row;
      for (let column = 0; column < columns; column++) {
        const j = reversesColumns ? columns - 1 - column : column;
        const to = count * (isTransposed ? j * rows + i : i * columns + j);
        for (let c = 0; c < count; c++) result[to + c] = samples[from++];
      }
    }
    return result;
  };
  return {
    ...picture,
    shape: isTransposed ? [columns, rows, colours] : picture.shape,
    data: turned(picture.data, colours),
    alpha: picture.alpha && turned(picture.alpha, 1),
  };
}
