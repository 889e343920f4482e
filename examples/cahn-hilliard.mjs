// A mixture separates into two phases by the Cahn–Hilliard equation ∂φ/∂t = Δμ, μ = φ³ − φ − ε²Δφ, with no flux through
// the walls. Writes phase-0.png to phase-2.png and energy.png to the current folder.
import { writeFileSync } from 'node:fs';
import { plotField, plotLines } from 'kronsolve/io';
import { planCoupled } from 'kronsolve/pde';

const epsilon = 0.05;
const timeStep = 4e-3;
const pictureSteps = [10, 40, 130];
/** The energy falls at any time step if this is at least half the largest slope of φ³ − φ. */
const stabilizer = 1.5;

const domain = [
  [0, 2],
  [0, 1.5],
];
const walls = [{ neumann: 0 }, { neumann: 0 }];

// A step from φ₀ treats the cubic explicitly, which leaves the same linear system in φ and μ every time:
//   φ − δt·Δμ = φ₀
//   s·φ − μ − ε²·Δφ = s·φ₀ − (φ₀³ − φ₀)
const plan = planCoupled({
  domain,
  boundary: [walls, walls],
  reaction: [
    [1, 0],
    [stabilizer, -1],
  ],
  diffusion: [
    [0, timeStep],
    [epsilon ** 2, 0],
  ],
  n: [80, 60],
  check: false,
});

/** The field after one step, from the values of φ₀ at the nodes. */
function step(values) {
  const data = values.data.map((phi) => (stabilizer + 1) * phi - phi * phi * phi);
  return plan.solve([values, { shape: values.shape, data }]).u[0];
}

/** Midpoints of equal cells, for the pictures and the energy. */
const cells = domain.map(([, length]) => Array.from({ length: 100 * length }, (_, i) => (i + 0.5) / 100));

/** ∫ ε²·|∇φ|²/2 + (φ² − 1)²/4, by the midpoint rule. */
function energyOf(phase) {
  const [phi, dx, dy] = [phase, phase.derivative(0), phase.derivative(1)].map((field) => field.sample(cells).data);
  const density = (at) => (epsilon ** 2 * (dx[at] ** 2 + dy[at] ** 2)) / 2 + (phi[at] ** 2 - 1) ** 2 / 4;
  return phi.reduce((sum, _, at) => sum + density(at), 0) / 100 ** 2;
}

/** Nearly uniform, with ripples whose amplitudes follow no pattern. */
function mixture(x, y) {
  let phi = -0.1;
  for (let k = 1; k < 81; k++) {
    const [i, j] = [k % 9, Math.floor(k / 9)];
    phi += 0.03 * Math.sin(k * k) * Math.cos((i * Math.PI * x) / 2) * Math.cos((j * Math.PI * y) / 1.5);
  }
  return phi;
}

const [xs, ys] = plan.grid.map((nodes) => [...nodes]);
let phase = step({ shape: [xs.length, ys.length], data: xs.flatMap((x) => ys.map((y) => mixture(x, y))) });
const mass = phase.integral();
const history = { x: [], y: [] };
for (let count = 1; count <= pictureSteps.at(-1); count++) {
  if (count > 1) phase = step(phase.values);
  if (count > 1 && count % 10 !== 0) continue;
  const [time, energy, drift] = [count * timeStep, energyOf(phase), Math.abs(phase.integral() - mass)];
  if (energy > history.y.at(-1) || drift > 1e-12) throw new Error('the energy must fall and the mass must stay');
  history.x.push(time);
  history.y.push(energy);
  if (!pictureSteps.includes(count)) continue;
  const title = `t = ${time.toFixed(2)}`;
  const picture = plotField(phase.sample(cells), { grid: cells, title, xLabel: 'x', yLabel: 'y' });
  writeFileSync(`phase-${pictureSteps.indexOf(count)}.png`, picture);
  console.log(`${title}: energy ${energy.toFixed(4)}, mass off by ${drift.toExponential(0)}`);
}
writeFileSync('energy.png', plotLines([history], { xLabel: 't', yLabel: 'energy' }));
