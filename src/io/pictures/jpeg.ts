// JPEG through jpeg-js. That allocates whatever a header promises, and leaves grey what the scans do not reach.
// So the structure is checked here first, and it gets only the segments that it needs.
import jpeg from 'jpeg-js';
import { KronsolveError } from '../../core/errors';
import { limits } from '../../core/limits';
import { viewOf } from '../binary';
import { MARKERS, readSegments, type Segment } from './jpeg-segments';
import { orientationOf, upright } from './orientation';
import { checkPixels, damaged, decoding, newSamples, type Picture, WHITE } from './picture';

interface Component {
  readonly id: number;
  /** Its blocks of 8×8 samples in one coding unit. */
  readonly across: number;
  readonly down: number;
  readonly table: number;
}

interface Frame {
  readonly width: number;
  readonly height: number;
  readonly components: readonly Component[];
}

/** Baseline, extended and progressive. The other frames are lossless, hierarchical or arithmetic. */
const KNOWN_FRAMES = [0xc0, 0xc1, 0xc2];
const NEEDED: readonly number[] = [
  ...KNOWN_FRAMES,
  MARKERS.huffman,
  MARKERS.quantization,
  MARKERS.restartInterval,
  MARKERS.scan,
  MARKERS.adobe,
];
/** Progressive files have about ten. Each costs a pass over the picture, however short it is. */
const MAX_SCANS = 100;
const LOW_FREQUENCIES = 10;
const QUALITY = 95;

const isFrame = ({ marker }: Segment): boolean => marker >> 4 === 0xc && ![0xc4, 0xc8, 0xcc].includes(marker);

function labelled(segments: readonly Segment[], marker: number, label: string): Uint8Array | undefined {
  const opens = (content: Uint8Array): boolean => String.fromCharCode(...content.subarray(0, label.length)) === label;
  return segments.find((segment) => segment.marker === marker && opens(segment.content))?.content;
}

function readFrame(segments: readonly Segment[], file: string): Frame {
  const frames = segments.filter(isFrame);
  if (frames.length !== 1) throw damaged(file, `it has ${frames.length} frames, not one`);
  const { marker, content } = frames[0];
  const count = content[5];
  if (![1, 3, 4].includes(count) || content.length !== 6 + 3 * count) throw damaged(file, 'its header is invalid');
  if (!KNOWN_FRAMES.includes(marker) || content[0] !== 8) {
    throw new KronsolveError('FORMAT', `${file} is a lossless, arithmetic or 12-bit JPEG; save it as PNG`);
  }
  const [height, width] = [1, 3].map((at) => viewOf(content).getUint16(at));
  checkPixels(file, width, height, count === 1 ? 1 : 3);
  const components = Array.from({ length: count }, (_, k) => {
    const [id, sampling, table] = content.subarray(6 + 3 * k);
    return { id, across: sampling >> 4, down: sampling & 15, table };
  });
  if (components.some(({ across, down }) => Math.min(across, down) < 1 || Math.max(across, down) > 4)) {
    throw damaged(file, 'its header has an invalid sampling factor');
  }
  return { width, height, components };
}

/** The coding units of a scan of these components. One that stands alone is coded block by block. */
function countUnits({ width, height, components }: Frame, scanned: readonly Component[]): number {
  const { across, down } = scanned.length === 1 ? scanned[0] : { across: 1, down: 1 };
  const unitWidth = 8 * Math.max(...components.map((component) => component.across));
  const unitHeight = 8 * Math.max(...components.map((component) => component.down));
  return Math.ceil((width * across) / unitWidth) * Math.ceil((height * down) / unitHeight);
}

/** Throws `FORMAT` unless the scans can cover the frame. */
function checkScans(segments: readonly Segment[], frame: Frame, file: string): void {
  const unseen = new Set(frame.components);
  let [interval, scans] = [0, 0];
  for (const { marker, content, whole, restarts } of segments) {
    if (marker === MARKERS.restartInterval) interval = 256 * content[0] + content[1];
    if (marker !== MARKERS.scan) continue;
    if (++scans > MAX_SCANS) throw damaged(file, `it has more than ${MAX_SCANS} scans`);
    const ids = content.subarray(1, -3).filter((_, k) => k % 2 === 0);
    const scanned = frame.components.filter(({ id }) => ids.includes(id));
    if (scanned.length !== content[0] || content.length !== 4 + 2 * content[0]) {
      throw damaged(file, `the header of scan ${scans} is invalid`);
    }
    const units = countUnits(frame, scanned);
    // The mean of a block takes at least a bit, while one code can skip the detail of thousands.
    const hasMeans = content.at(-3) === 0;
    if ((hasMeans && 8 * whole.length < units) || (interval > 0 && restarts < Math.ceil(units / interval) - 1)) {
      throw damaged(file, `scan ${scans} is too short for ${frame.width}×${frame.height} pixels`);
    }
    if (hasMeans) for (const component of scanned) unseen.delete(component);
  }
  if (unseen.size > 0) throw damaged(file, 'a colour has no scan');
}

function meanLowStep(segments: readonly Segment[], table: number): number {
  let sum = 0;
  for (const { content } of segments.filter(({ marker }) => marker === MARKERS.quantization)) {
    for (let at = 0, width = 1; at < content.length; at += 1 + 64 * width) {
      width = content[at] >> 4 ? 2 : 1;
      if ((content[at] & 15) !== table) continue;
      const steps = content.subarray(at + 1, at + 1 + LOW_FREQUENCIES * width);
      sum = steps.reduce((total, byte, k) => total + (width === 2 && k % 2 === 0 ? 256 * byte : byte), 0);
    }
  }
  return sum / LOW_FREQUENCIES;
}

/** Whether three components are red, green and blue, and not brightness and two colour differences. */
function isPlainRgb(segments: readonly Segment[], { components }: Frame): boolean {
  const adobe = labelled(segments, MARKERS.adobe, 'Adobe');
  return adobe ? adobe[11] === 0 : String.fromCharCode(...components.map(({ id }) => id)) === 'RGB';
}

/** The picture in a JPEG file, turned upright. Throws `FORMAT`, and `TOO_LARGE` before allocating. */
export function decodeJpeg(bytes: Uint8Array, file: string): Picture {
  const segments = readSegments(bytes, file);
  const frame = readFrame(segments, file);
  checkScans(segments, frame, file);
  const { width, height, components } = frame;
  const needed = segments.filter(({ marker }) => NEEDED.includes(marker)).map(({ whole }) => whole);
  const stream = Buffer.concat([Uint8Array.of(0xff, MARKERS.start), ...needed, Uint8Array.of(0xff, MARKERS.end)]);
  const { data: rgb } = decoding(file, () =>
    jpeg.decode(stream, {
      useTArray: true,
      formatAsRGBA: false,
      colorTransform: components.length === 3 && !isPlainRgb(segments, frame),
      maxResolutionInMP: (width * height + 1) / 1e6,
      maxMemoryUsageInMB: limits.maxBytes / 2 ** 20 + 1,
    }),
  );
  const colours = components.length === 1 ? 1 : 3;
  const data = newSamples(file, width * height * colours);
  if (colours === 3) data.set(rgb);
  else for (let p = 0; p < data.length; p++) data[p] = rgb[3 * p];
  const jpegStep = meanLowStep(segments, components[0].table);
  const exif = labelled(segments, MARKERS.exif, 'Exif\0');
  const picture: Picture = { shape: [height, width, colours], data, depth: 8, jpegStep };
  return upright(picture, exif ? orientationOf(exif.subarray(6)) : 1);
}

/** A JPEG file of high quality, with white behind what is transparent. */
export function encodeJpeg({ shape: [height, width, colours], data, alpha }: Picture): Uint8Array {
  const rgba = new Uint8ClampedArray(4 * width * height);
  for (let p = 0; p < width * height; p++) {
    const opacity = alpha ? alpha[p] / WHITE : 1;
    for (let c = 0; c < 3; c++) rgba[4 * p + c] = WHITE + opacity * (data[colours * p + (c % colours)] - WHITE);
  }
  return jpeg.encode({ width, height, data: rgba }, QUALITY).data;
}
