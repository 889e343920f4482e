import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { crc32 } from '../../src/io/checksum';
import { decodePicture } from '../../src/io/pictures';
import { encodeJpeg } from '../../src/io/pictures/jpeg';
import { encodePng } from '../../src/io/pictures/png';
import { PNG_SIGNATURE } from '../../src/io/pictures/png-chunks';
import { fuzz } from '../support/fuzz';
import { runPython } from '../support/python';

const read = (bytes) => decodePicture(bytes, 'picture');
const failure = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });
const largestGap = (a, b) => Math.max(...Array.from(a, (value, p) => Math.abs(value - b[p])));

function word(value) {
  return [24, 16, 8, 0].map((shift) => (value >>> shift) & 255);
}

function chunk(name, content) {
  const body = Buffer.concat([Buffer.from(name), Buffer.from(content)]);
  return [...word(content.length), ...body, ...word(crc32(body))];
}

const headerOf = (width, height, depth, type, interlace = 0) => [
  ...word(width),
  ...word(height),
  depth,
  type,
  0,
  0,
  interlace,
];

function pngOf(header, lines, extra = []) {
  const pixels = chunk('IDAT', deflateSync(Uint8Array.from(lines)));
  return Uint8Array.from([...PNG_SIGNATURE, ...chunk('IHDR', header), ...extra, ...pixels, ...chunk('IEND', [])]);
}

/** The pass of each pixel in a block of 8×8, as the PNG specification draws it. */
const ADAM7 = ['16462646', '77777777', '56565656', '77777777', '36463646', '77777777', '56565656', '77777777'];

function linesOf(rows, depth, interlace) {
  return [...'1234567'].flatMap((pass) =>
    rows.flatMap((row, i) => {
      const kept = row.filter((_, j) => (interlace ? ADAM7[i % 8][j % 8] : '1') === pass);
      const bits = kept.map((value) => value.toString(2).padStart(depth, '0')).join('');
      return bits ? [0, ...bits.match(/.{1,8}/g).map((byte) => Number.parseInt(byte.padEnd(8, '0'), 2))] : [];
    }),
  );
}

const ramp = (rows, columns, colours) => ({
  shape: [rows, columns, colours],
  data: Float64Array.from({ length: rows * columns * colours }, (_, p) => 40 * (p % colours) + p / colours / columns),
  depth: 8,
});

const PILLOW = `import base64, io
try:
    from PIL import Image, ImageOps
except ImportError:
    print('null'); sys.exit()
i, j = np.mgrid[:19, :27]
scene = Image.fromarray(np.dstack([20 + 5 * j + 3 * i, 200 - 4 * i - j, 90 + 2 * j, 9 * j]).astype('u1'))
def case(mode, kind, turn=1, **options):
    file, exif = io.BytesIO(), Image.Exif()
    exif[0x112] = turn
    scene.convert(mode).save(file, kind, exif=exif, **options)
    stored = Image.open(file)
    # Halved colours are repeated, as jpeg-js does, and not interpolated.
    if kind == 'JPEG': stored.decoderconfig = (1, 1)
    seen = ImageOps.exif_transpose(stored)
    colours = np.atleast_3d(seen.convert('L' if mode in ('1', 'L', 'LA') else 'RGB'))
    return dict(name=f'{kind} {mode} {turn} {options}', file=base64.b64encode(file.getvalue()).decode(), shape=colours.shape,
        data=colours.ravel().tolist(), alpha=np.array(seen.convert('RGBA'))[..., 3].ravel().tolist())
print(json.dumps([case(mode, 'PNG') for mode in ('1', 'L', 'LA', 'P', 'RGB', 'RGBA')]
    + [case('RGB', 'PNG', transparency=(20, 200, 90))] + [case('RGBA', 'PNG', turn) for turn in range(2, 9)]
    + [case(mode, 'JPEG', 6, progressive=p, subsampling=s) for mode in ('L', 'RGB') for p in (False, True) for s in (0, 1, 2)]
    + [case('CMYK', 'JPEG')]))`;

let samples: { file: string }[] | null | undefined;
function pillowSamples(context) {
  samples ??= runPython(context, PILLOW);
  if (!samples) context.skip('this Python has no Pillow');
  return samples.map((sample) => ({ ...sample, file: Buffer.from(sample.file, 'base64') }));
}

test('every mode and orientation reads as in Pillow', (context) => {
  for (const { name, file, shape, data, alpha } of pillowSamples(context)) {
    const picture = read(file);
    expect(picture.shape, name).toEqual(shape);
    // JPEG decoders may round differently.
    expect(largestGap(data, picture.data), name).toBeLessThanOrEqual(name.startsWith('PNG') ? 0 : 6);
    expect(largestGap(alpha, picture.alpha ?? alpha.map(() => 255)), name).toBe(0);
  }
});

test('grey PNGs of every depth and size, interlaced or not', () => {
  const side = fc.integer({ min: 1, max: 11 });
  fc.assert(
    fc.property(side, side, fc.constantFrom(1, 2, 4, 8, 16), fc.nat(1), (height, width, depth, interlace) => {
      fc.pre(!interlace || depth >= 8);
      const rows = Array.from({ length: height }, (_, i) =>
        Array.from({ length: width }, (_, j) => (7919 * i + 613 * j * j + i * j) % 2 ** depth),
      );
      const { shape, data } = read(
        pngOf(headerOf(width, height, depth, 0, interlace), linesOf(rows, depth, interlace)),
      );
      expect(shape).toEqual([height, width, 1]);
      expect(Array.from(data, (value) => Math.round((value / 255) * (2 ** depth - 1)))).toEqual(rows.flat());
    }),
  );
});

describe('writing', () => {
  test.each([1, 3].flatMap((colours) => [8, 16].map((depth) => [colours, depth])))(
    'PNG with %i colours of %i bits rounds, clips and keeps alpha',
    (colours, depth) => {
      const picture = { ...ramp(3, 5, colours), depth, alpha: new Float64Array(15).map((_, p) => 17 * p) };
      picture.data.set([-9, 300]);
      const back = read(encodePng(picture));
      picture.data.set([0, 255]);
      expect(largestGap(picture.data, back.data)).toBeLessThanOrEqual(127.5 / (2 ** depth - 1));
      expect(back).toMatchObject({ shape: picture.shape, alpha: picture.alpha, depth });
    },
  );

  test('JPEG is close, and white where the picture is clear', () => {
    const picture = ramp(13, 9, 3);
    expect(largestGap(picture.data, read(encodeJpeg(picture)).data)).toBeLessThan(4);
    expect(Math.min(...read(encodeJpeg({ ...picture, alpha: new Float64Array(117) })).data)).toBeGreaterThan(253);
  });
});

describe('bad files', () => {
  const jpeg = Buffer.from(encodeJpeg(ramp(16, 16, 3)));
  function jpegOfSize(side) {
    const copy = Buffer.from(jpeg);
    const frame = copy.indexOf(Buffer.of(0xff, 0xc0));
    for (const at of [5, 7]) copy.writeUInt16BE(side, frame + at);
    return copy;
  }

  test.each([
    ['FORMAT', /neither PNG nor JPEG/, Buffer.from('GIF89a')],
    ['TOO_LARGE', /100000×100000/, pngOf(headerOf(1e5, 1e5, 8, 0), [0])],
    ['FORMAT', /promises/, pngOf(headerOf(1e4, 1e4, 8, 0), [0])],
    ['FORMAT', /inflates past/, pngOf(headerOf(1, 1, 8, 0), new Uint8Array(1e6))],
    ['FORMAT', /inflates to 2 bytes/, pngOf(headerOf(1, 2, 8, 0), [0, 1])],
    ['FORMAT', /palette color/, pngOf(headerOf(1, 1, 8, 3), [0, 1], chunk('PLTE', [1, 2, 3]))],
    ['FORMAT', /no palette/, pngOf(headerOf(1, 1, 8, 3), [0, 1])],
    ['FORMAT', /IHDR chunk is repeated/, pngOf(headerOf(1, 1, 8, 0), [0, 1], chunk('IHDR', headerOf(1e5, 1e5, 8, 0)))],
    ['FORMAT', /without interlacing/, pngOf(headerOf(1, 1, 4, 0, 1), [0, 1])],
    ['TOO_LARGE', /on a side/, pngOf(headerOf(1, 1e5, 8, 0), [0])],
    ['TOO_LARGE', /65535×65535/, jpegOfSize(65535)],
    ['FORMAT', /too short for 9000×9000/, jpegOfSize(9000)],
    ['FORMAT', /damaged/, jpegOfSize(64)],
    ['FORMAT', /cut short/, jpeg.subarray(0, -10)],
  ])('%s: %s', (code, message, bytes) => {
    expect(() => read(bytes)).toThrow(failure(code, message));
  });

  const cases = Number(process.env.RUNS ?? 100);

  test('mutated files give a picture or our error', (context) => {
    for (const { file } of pillowSamples(context).filter((_, k) => k % 3 === 0)) {
      expect(fuzz(file, read, { cases }).errors).toBeGreaterThan(0);
    }
  });

  test.each([
    ['PNG', encodePng(ramp(16, 16, 3))],
    ['JPEG', jpeg],
  ])('so do mutants of the %s that we write', (_, file) => {
    expect(fuzz(file, read, { cases: 3 * cases }).errors).toBeGreaterThan(0);
  });

  test('so do PNGs that were mutated before their checksums', () => {
    const lines = linesOf(
      [
        [1, 2, 3, 0, 1],
        [3, 2, 1, 0, 2],
        [0, 0, 1, 1, 2],
      ],
      2,
      0,
    );
    const colours = [...chunk('PLTE', new Uint8Array(12)), ...chunk('tRNS', [9])];
    const original = [...headerOf(5, 3, 2, 3), ...lines];
    const wrapped = (bytes) => read(pngOf(bytes.subarray(0, 13), bytes.subarray(13), colours));
    const { values, errors } = fuzz(original, wrapped, { cases: 5 * cases });
    expect(Math.min(values.length, errors)).toBeGreaterThan(0);
  });
});
