// PNG and JPEG files, for the command. They need Node.
import { KronsolveError } from '../../core/errors';
import { decodeJpeg, encodeJpeg } from './jpeg';
import type { Picture } from './picture';
import { decodePng, encodePng } from './png';
import { PNG_SIGNATURE } from './png-chunks';

/** The picture in a file, which is known by its content. Throws `FORMAT`, and `TOO_LARGE` before allocating. */
export function decodePicture(bytes: Uint8Array, file: string): Picture {
  if (PNG_SIGNATURE.every((byte, k) => bytes[k] === byte)) return decodePng(bytes, file);
  if (bytes[0] === 0xff && bytes[1] === 0xd8) return decodeJpeg(bytes, file);
  throw new KronsolveError('FORMAT', `${file} is neither PNG nor JPEG; save it as PNG`);
}

export const PICTURE_EXTENSIONS: readonly string[] = ['.png', '.jpg', '.jpeg'];

/** The writer for a file with one of `PICTURE_EXTENSIONS`. */
export function pictureEncoderFor(path: string): (picture: Picture) => Uint8Array {
  return /\.png$/i.test(path) ? encodePng : encodeJpeg;
}
