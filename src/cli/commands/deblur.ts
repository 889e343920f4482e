import type { Progress } from '../../core/iteration';
import { integer, rejectOption } from '../../core/options';
import { decodePicture, PICTURE_EXTENSIONS, pictureEncoderFor } from '../../io/pictures';
import { type AxisBlur, estimateNoise } from '../../io/pictures/noise';
import { newSamples, type Picture } from '../../io/pictures/picture';
import { golubKahanTikhonov } from '../../krylov/tikhonov';
import { diagonal } from '../../tensor/banded';
import { gaussianBlur, uniformBlur } from '../../tensor/blur';
import { norm } from '../../tensor/norms';
import { kroneckerOperator } from '../../tensor/operators/kronecker';
import { type Arguments, badUsage } from '../arguments';
import type { Command } from '../command';
import { checkHoldsOrder } from '../delivery';
import { countTo } from '../drawing';
import { fileLabel } from '../inputs';
import { ITERATION_OPTIONS, plotOption, readIteration } from '../options';
import type { ProgressBar } from '../progress';

/** An estimate for a picture that is nearly black may exceed the picture itself. */
const MOST_NOISE = 0.99;

interface Blur {
  readonly kind: 'gaussian' | 'uniform';
  /** In pixels, in the order of a picture's modes. */
  readonly sizes: readonly [down: number, across: number];
}

type Samples = Pick<Picture, 'shape' | 'data'>;

function readBlur(args: Arguments): Blur {
  if (args.has('gaussian') === args.has('uniform')) badUsage('deblur needs one of --gaussian and --uniform');
  const kind = args.has('gaussian') ? 'gaussian' : 'uniform';
  const sizes = args.numbers(kind) ?? [];
  if (sizes.length > 2 || Math.min(...sizes) < 0 || Math.max(...sizes) === 0) {
    rejectOption(`--${kind}`, 'a positive size in pixels, or two: across,down', args.text(kind));
  }
  if (kind === 'uniform') for (const size of sizes) integer(size, '--uniform', 0);
  const [across, down = across] = sizes;
  return { kind, sizes: [down, across] };
}

function readNoise(args: Arguments): number | undefined {
  const noise = args.number('noise');
  return noise === undefined || (noise > 0 && noise < 1)
    ? noise
    : rejectOption('--noise', 'above 0 and below 1', noise);
}

/** ‖error‖ / ‖picture‖, to three digits, so that the figure in the report repeats the run. */
function relativeNoise(picture: Picture, blurs: readonly AxisBlur[]): number {
  const { data } = picture;
  const noise = (estimateNoise(picture, blurs) * Math.sqrt(data.length)) / norm(data);
  return Math.min(MOST_NOISE, Number(noise.toPrecision(3)));
}

/** The blur down and across. The scene goes on beyond the frame, so each matrix has more columns than rows. */
function axisBlurs({ kind, sizes }: Blur, { shape }: Picture): AxisBlur[] {
  return sizes.map((size, k) => {
    if (2 * size > shape[k]) badUsage(`--${kind} ${size} is more than half of the picture's ${shape[k]} pixels`);
    const blur = kind === 'gaussian' && size > 0 ? gaussianBlur : uniformBlur;
    return (length) => blur(length, size, { boundary: 'unknown' });
  });
}

/** The middle of a picture, or the picture with its edges repeated all round. */
function reframe({ shape: [height, width, colours], data }: Samples, rows: number, columns: number): Samples {
  const framed = newSamples('the picture with its margin', rows * columns * colours);
  const source = (index: number, from: number, to: number): number =>
    Math.max(0, Math.min(from - 1, index + (from - to) / 2));
  for (let row = 0, to = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const from = colours * (source(row, height, rows) * width + source(column, width, columns));
      for (let c = 0; c < colours; c++) framed[to++] = data[from + c];
    }
  }
  return { shape: [rows, columns, colours], data: framed };
}

/** The residual starts close to the noise, so the bar shows the share of that gap, and not of all digits. */
function followDescent(bar: ProgressBar, noise: number): (state: Progress) => void {
  let first: number | undefined;
  return ({ iteration, residual }) => {
    first ??= residual;
    const fraction = Math.log(first / residual) / Math.log(first / noise);
    bar.update(fraction, `step ${iteration}, residual ${residual.toPrecision(3)}, noise ${noise}`);
  };
}

export const command: Command = {
  operands: ['picture'],
  details: 'Sizes are in pixels: one for both directions, or across,down.',
  options: {
    gaussian: { value: 'sigma', help: 'undo a Gaussian blur with this standard deviation' },
    uniform: { value: 'radius', help: 'undo a mean over 2·radius + 1 pixels; 5,0 is motion across 11' },
    noise: { value: 'number', help: '‖error‖ / ‖picture‖; estimated by default. More is smoother' },
    'max-iterations': ITERATION_OPTIONS['max-iterations'],
    'allow-unconverged': { help: 'write the picture even if the steps run out' },
    output: {
      short: 'o',
      value: 'file',
      help: 'write the picture as .png or .jpg, or its numbers as .npy and the like',
    },
    plot: plotOption('the residual of each step'),
  },
  examples: ['blurred.png --gaussian 2 -o sharp.png', 'shaken.jpg --uniform 5,0 --noise 0.02 -o sharp.jpg'],
  ownExtensions: PICTURE_EXTENSIONS,
  async run(job) {
    const { args, inputs } = job;
    const [path] = args.operands;
    const blur = readBlur(args);
    const given = readNoise(args);
    const iteration = readIteration(job);
    const output = args.text('output') ?? badUsage('deblur needs -o, the file for the restored picture');
    const picture = decodePicture(await inputs.bytes(path), fileLabel(path));
    const { shape, data } = picture;
    const [rows, columns, colours] = shape;
    const arrayShape = colours === 1 ? [rows, columns] : shape;
    if (!PICTURE_EXTENSIONS.some((extension) => output.toLowerCase().endsWith(extension))) {
      checkHoldsOrder(args, arrayShape.length);
    }
    const blurs = axisBlurs(blur, picture);
    const [down, across] = blurs.map((along, k) => along(shape[k]));
    const noise = given ?? relativeNoise(picture, blurs);
    const prior = reframe(picture, down.shape[1], across.shape[1]);
    const onProgress = followDescent(job.progress, noise);
    const { x, method, residual, iterations, converged, history } = job.timed('restoring', () => {
      const operator = kroneckerOperator([[down, across, diagonal(new Float64Array(colours).fill(1))]]);
      return golubKahanTikhonov(
        operator,
        { shape, data },
        { ...iteration, onProgress, noise, prior, stop: 'residual' },
      );
    });
    if (!converged) job.note('the steps ran out before the residual fell to the noise');
    if (iterations === 0)
      job.note('no detail stands out from the noise, so the picture is unchanged; try a lower --noise');
    const restored = reframe({ shape: prior.shape, data: x.data }, rows, columns);
    return {
      report: { method, shape: arrayShape, noise, residual, iterations, converged },
      value: () => ({ shape: arrayShape, data: restored.data }),
      encode: (target) => pictureEncoderFor(target)({ ...picture, ...restored }),
      plot: (plots, format) =>
        plots.plotLines(
          [
            { x: countTo(history.length), y: history, label: 'residual' },
            { x: [0, iterations], y: [noise, noise], label: 'noise' },
          ],
          { format, title: `Convergence of ${method}`, xLabel: 'step', yLabel: 'relative residual', yScale: 'log' },
        ),
    };
  },
};
