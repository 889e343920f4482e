// Coupled systems with known solutions.
import { largest, manufactured, pointsOf, remembering } from './problems';

/** The system with these matrices whose fields, one per list of pairings, are distinct and have nonzero data on every side. */
export function manufacturedSystem(pairings, reaction, diffusion) {
  const fields = pairings.map((own, s) => manufactured(own, 0, 0.9 * s));
  const [m, d] = [fields.length, diffusion.length];
  // Every solve probes f at 65,000 points, so the profiles are remembered and the loops are plain.
  const jetsAlong = diffusion.map((_, k) => remembering((x) => fields.map(({ profiles }) => profiles[k](x))));
  const jets = [];
  const source =
    (r) =>
    (...point) => {
      for (let k = 0; k < d; k++) jets[k] = jetsAlong[k](point[k]);
      let sum = 0;
      for (let s = 0; s < m; s++) {
        for (let t = -1; t < d; t++) {
          const entry = (t < 0 ? reaction : diffusion[t])[r][s];
          let term = typeof entry === 'function' ? entry(...point) : entry;
          for (let k = 0; k < d; k++) term *= k === t ? -jets[k][s][2] : jets[k][s][0];
          sum += term;
        }
      }
      return sum;
    };
  const problem = {
    domain: fields[0].problem.domain,
    reaction,
    diffusion,
    f: fields.map((_, r) => source(r)),
    boundary: fields.map(({ problem }) => problem.boundary),
  };
  return { problem, exact: fields.map(({ exact }) => exact) };
}

/** The largest error of all fields, and their relative root-mean-square error, on a uniform grid with the boundary. */
export function errorsOf(u, domain, exact, count = 6) {
  const grid = domain.map(([a, b]) => Array.from({ length: count }, (_, i) => a + ((b - a) * i) / (count - 1)));
  const points = pointsOf(grid);
  const wanted = exact.flatMap((field) => points.map((point) => field(...point)));
  const errors = u.flatMap((field) => [...field.sample(grid).data]).map((value, i) => value - wanted[i]);
  const norm = (values) => values.reduce((sum, value) => Math.hypot(sum, value), 0);
  return { error: largest(errors), relative: norm(errors) / norm(wanted) };
}
