// A Gaussian beam on a periodic square, with the five-point Laplacian, in three regimes of binding.
const CENTRE = Math.PI;
const RADIUS = 0.5;

const bleach = (x, y) =>
  (2 / (Math.PI * RADIUS ** 2)) * Math.exp((-2 * ((x - CENTRE) ** 2 + (y - CENTRE) ** 2)) / RADIUS ** 2);

/** The errors at n = 16 after 10, 100 and 1000 steps, the exact mean of u there, and the error at n = 64 after 100 steps. */
export const REGIMES = [
  ['slow binding', 10 ** -0.5, 0.1, 1e-4, [1.97e-3, 1.94e-4, 1.94e-5], 0.98225884, 2.25e-4, 7.0e-6],
  ['mostly free', 0.01, 10, 1e-4, [1.83e-5, 1.32e-6, 1.12e-7], 0.97516592, 1.22e-6, 1.01e-8],
  ['mostly bound', 100, 0.1, 0.1, [1.25e-3, 1.22e-4, 1.21e-5], 0.98275469, 1.24e-4, 3.08e-6],
].map(([name, on, off, slow, errors, mean, finer, printed]) => ({
  name,
  errors,
  mean,
  finer,
  printed,
  problem: {
    domain: [0, 1].map(() => [0, 2 * Math.PI]),
    boundary: 'periodic',
    derivatives: 'differences',
    time: 1,
    diffusion: [30, slow],
    binding: { on, off },
    bleach,
  },
}));

/** Both species at the last time, one after the other. */
export const lastState = ({ free, bound, times }) => {
  const data = Float64Array.from([free, bound].flatMap((field) => [...field.at(times.at(-1)).values.data]));
  return { shape: [data.length], data };
};
