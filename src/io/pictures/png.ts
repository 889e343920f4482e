// PNG through fast-png. That inflates without a bound, pads data that end early, and misreads interlacing below 8 bits.
// So the structure is checked here first, and it gets only the chunks that it needs.
import { convertIndexedToRgb, type DecodedPng, decode, encode } from 'fast-png';
import { KronsolveError } from '../../core/errors';
import { viewOf } from '../binary';
import { inflateZlib } from '../inflate';
import { orientationOf, upright } from './orientation';
import { checkPixels, damaged, decoding, newSamples, type Picture, WHITE } from './picture';
import { type Chunk, PNG_SIGNATURE, readChunks } from './png-chunks';

/** By colour type: grey, colour, palette, grey with alpha, colour with alpha. */
const LAYOUTS: Record<number, { channels: number; depths: number[]; colours: number } | undefined> = {
  0: { channels: 1, depths: [1, 2, 4, 8, 16], colours: 1 },
  2: { channels: 3, depths: [8, 16], colours: 3 },
  3: { channels: 1, depths: [1, 2, 4, 8], colours: 3 },
  4: { channels: 2, depths: [8, 16], colours: 1 },
  6: { channels: 4, depths: [8, 16], colours: 3 },
};
const PALETTE_TYPE = 3;
/** The most bytes in each chunk that may stand only once. */
const SINGLE_CHUNKS = { IHDR: 13, PLTE: 768, tRNS: 256 };

/** Each pass's first column and row, and its steps across and down. */
const PLAIN = [[0, 0, 1, 1]];
const INTERLACED = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

interface Header {
  readonly hasPalette: boolean;
  readonly colours: number;
  /** The bytes that the pixels must inflate to. */
  readonly size: number;
}

function readHeader(chunk: Chunk | undefined, file: string): Header {
  if (chunk?.name !== 'IHDR' || chunk.content.length !== SINGLE_CHUNKS.IHDR) throw damaged(file, 'it has no header');
  const [width, height] = [0, 4].map((at) => viewOf(chunk.content).getUint32(at));
  const [depth, type, compression, filter, interlace] = chunk.content.subarray(8);
  const layout = LAYOUTS[type];
  if (!layout?.depths.includes(depth)) throw damaged(file, `PNG has no colour type ${type} of ${depth} bits`);
  if (compression > 0 || filter > 0 || interlace > 1) throw damaged(file, 'its header names an unknown method');
  if (interlace && depth < 8) {
    throw new KronsolveError('FORMAT', `${file} is an interlaced ${depth}-bit PNG; save it without interlacing`);
  }
  checkPixels(file, width, height, layout.colours);
  let size = 0;
  for (const [left, top, across, down] of interlace ? INTERLACED : PLAIN) {
    const lineBytes = Math.ceil((Math.ceil((width - left) / across) * layout.channels * depth) / 8);
    if (lineBytes > 0) size += Math.ceil((height - top) / down) * (1 + lineBytes);
  }
  return { hasPalette: type === PALETTE_TYPE, colours: layout.colours, size };
}

/** Throws `FORMAT` unless the chunks hold what the header promises, and no more. */
function checkChunks(chunks: readonly Chunk[], { hasPalette, size }: Header, file: string): void {
  const contents = (wanted: string): Uint8Array[] =>
    chunks.filter(({ name }) => name === wanted).map(({ content }) => content);
  for (const [name, most] of Object.entries(SINGLE_CHUNKS)) {
    const found = contents(name);
    if (found.length > 1 || found[0]?.length > most) throw damaged(file, `its ${name} chunk is repeated or too long`);
  }
  if (hasPalette && contents('PLTE').length === 0) throw damaged(file, 'it has no palette');
  if (contents('IDAT').length === 0) throw damaged(file, 'it has no pixels');
  inflateZlib(Buffer.concat(contents('IDAT')), size, file);
}

/** With a whole sample for each channel. Greys below 8 bits are packed as indices are, so they get a palette too. */
function unpacked(png: DecodedPng, { hasPalette }: Header): DecodedPng {
  if (!hasPalette && png.depth >= 8) return png;
  const top = 2 ** png.depth - 1;
  const grey = (level: number): number[] => [
    (WHITE * level) / top,
    ...(png.transparency ? [level === png.transparency[0] ? 0 : WHITE] : []),
  ];
  const palette = hasPalette ? png.palette : Array.from({ length: top + 1 }, (_, level) => grey(level));
  const data = convertIndexedToRgb({ ...png, palette });
  return { ...png, data, depth: 8, channels: data.length / (png.width * png.height), transparency: undefined };
}

function toPicture(png: DecodedPng, { colours }: Header, file: string): Picture {
  const { width, height, depth, channels, data: samples, transparency: clearColour } = png;
  const top = 2 ** depth - 1;
  const data = newSamples(file, width * height * colours);
  const alpha = channels > colours || clearColour ? newSamples(file, width * height) : undefined;
  for (let p = 0; p < width * height; p++) {
    let isClear = true;
    for (let c = 0; c < colours; c++) {
      data[colours * p + c] = (WHITE * samples[channels * p + c]) / top;
      isClear &&= samples[channels * p + c] === clearColour?.[c];
    }
    if (!alpha) continue;
    if (channels > colours) alpha[p] = (WHITE * samples[channels * p + colours]) / top;
    else alpha[p] = isClear ? 0 : WHITE;
  }
  return { shape: [height, width, colours], data, alpha, depth: depth === 16 ? 16 : 8 };
}

/** The picture in a PNG file, turned upright. Throws `FORMAT`, and `TOO_LARGE` before allocating. */
export function decodePng(bytes: Uint8Array, file: string): Picture {
  const chunks = readChunks(bytes, [...Object.keys(SINGLE_CHUNKS), 'IDAT', 'IEND', 'eXIf'], file);
  const header = readHeader(chunks[0], file);
  checkChunks(chunks, header, file);
  const stream = Buffer.concat([PNG_SIGNATURE, ...chunks.map(({ whole }) => whole)]);
  const png = decoding(file, () => unpacked(decode(stream), header));
  const exif = chunks.find(({ name }) => name === 'eXIf');
  return upright(toPicture(png, header, file), exif ? orientationOf(exif.content) : 1);
}

/** A PNG file of the picture's depth. Samples are rounded, and clipped to black and white. */
export function encodePng({ shape: [height, width, colours], data, alpha, depth }: Picture): Uint8Array {
  const channels = colours + (alpha ? 1 : 0);
  const top = 2 ** depth - 1;
  const level = (sample: number): number => Math.max(0, Math.min(top, Math.round((sample * top) / WHITE)));
  const samples = new (depth === 16 ? Uint16Array : Uint8Array)(width * height * channels);
  for (let p = 0; p < width * height; p++) {
    for (let c = 0; c < colours; c++) samples[channels * p + c] = level(data[colours * p + c]);
    if (alpha) samples[channels * p + colours] = level(alpha[p]);
  }
  return encode({ width, height, depth, channels, data: samples });
}
