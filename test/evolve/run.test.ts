import { expect, test } from 'vitest';
import { replay } from '../../src/evolve/replay';
import { runFlow } from '../../src/evolve/run';
import { readSchedule } from '../../src/evolve/schedule';
import { Tensor } from '../../src/tensor/tensor';

/** y′ = (−ω·y₁, ω·y₀) by the Taylor polynomial of degree 4, which is stable up to ω·dt = √8. */
const rotation = (omega) => ({
  order: 4,
  invariant: { name: 'norm', of: ({ data }) => Math.hypot(...data) },
  step({ data }, _t, dt) {
    const z = omega * dt;
    const [c, s] = [1 - z ** 2 / 2 + z ** 4 / 24, z - z ** 3 / 6];
    data.set([c * data[0] - s * data[1], s * data[0] + c * data[1]]);
  },
});
const start = new Tensor([2], Float64Array.of(1, 0));
const errorOf = ({ data }, angle) => Math.hypot(data[0] - Math.cos(angle), data[1] - Math.sin(angle));
const run = (omega, time, options) => runFlow(rotation(omega), start, readSchedule(time, options));

test.each([1e-3, 1e-6, 1e-10])('refinement meets %s from an unstable first step, with an honest estimate', (tol) => {
  const { states, error, shortfall } = run(40, 2, { tol });
  expect(shortfall).toBeUndefined();
  expect(errorOf(states[1], 80)).toBeLessThan(error);
  expect(error).toBeLessThan(tol);
});

test('steps are broken at snapshots and at the end, and other times are stepped to', () => {
  const result = run(1, [1, 2], { dt: 0.03, snapshots: [1.5, 1.06, 1.5] });
  expect(result.times).toEqual([1, 1.06, 1.5, 2]);
  expect(result.steps).toBe(35);
  const stateAt = replay(rotation(1), result);
  for (const t of [1.7, 1.06, 1.2, 1.3, 2, 1]) expect(errorOf(stateAt(t), t - 1)).toBeLessThan(result.error);
  expect(result.drift).toBeGreaterThan(0);
  expect(start.data).toEqual(Float64Array.of(1, 0));
});

test('an unstable step names one that works', () => {
  let message = '';
  try {
    run(100, 10, { steps: 20, allowUnconverged: true });
  } catch (error) {
    message = error.message;
  }
  const dt = Number(/try dt: ([\d.e-]+),/.exec(message)[1]);
  expect(100 * dt).toBeLessThan(Math.sqrt(8));
  expect(100 * dt).toBeGreaterThan(0.5);
});

test('a stopped run ends where it was stopped', () => {
  const { times, states, end } = run(1, 1, { steps: 100, onProgress: ({ iteration }) => iteration < 30 });
  expect(end).toBe('stopped');
  expect(times[1]).toBeCloseTo(0.3, 14);
  expect(errorOf(states[1], 0.3)).toBeLessThan(1e-9);
});

test('a tolerance out of reach is a shortfall', () => {
  expect(run(1, 1, { steps: 4, tol: 1e-9 }).shortfall).toMatch(/raise steps or tol/);
  expect(run(40, 2, { tol: 1e-12, maxIterations: 500 }).shortfall).toMatch(/raise tol to .*, or maxIterations/);
  expect(run(1, 1, { tol: 1e-17 }).shortfall).toMatch(/rounding/);
});

test('a mode that only rings is counted as error, though all passes agree on it', () => {
  const ringing = { order: 2, mayRing: true, step: ({ data }) => data.set([data[0], -data[1]]) };
  const from = new Tensor([2], Float64Array.of(1, 0.01));
  expect(runFlow(ringing, from, readSchedule(1, { steps: 8 })).error).toBeGreaterThan(0.01);
  expect(runFlow(ringing, from, readSchedule(1, { maxIterations: 100 })).shortfall).toMatch(/more than 100/);
});

test('a stepper that falls short of its order is refused early, with a tol that it meets', () => {
  const euler = { order: 8, step: ({ data }, _, dt) => data.set([data[0] * (1 - dt)]) };
  const tally = { steps: 0, error: 1 };
  const { shortfall } = runFlow(euler, start, readSchedule(1, { tol: 1e-9, maxIterations: 2 ** 16 }), { tally });
  expect(tally.steps).toBeLessThan(2 ** 13);
  const tol = Number(/raise tol to ([\de-]+)/.exec(shortfall)[1]);
  expect(runFlow(euler, start, readSchedule(1, { tol })).shortfall).toBeUndefined();
});

test.each([1e-7, 1e-6, 1e-5])(
  'an error of the first order, %s·dt, beneath one of the sixth is not understated',
  (weight) => {
    const mixed = { order: 6, step: ({ data }, _, dt) => data.set([data[0] - 1e3 * dt ** 7 - weight * dt ** 2]) };
    const { states, error } = runFlow(mixed, start, readSchedule(1, { tol: 1e-10 }));
    expect(Math.abs(states[1].data[0] - 1)).toBeLessThan(error);
  },
);

test('a hint does not make the steps shorter run after run', () => {
  const schedule = readSchedule(2, { tol: 1e-8 });
  const first = runFlow(rotation(5), start, schedule);
  const last = [1, 2, 3, 4].reduce(({ mesh }) => runFlow(rotation(5), start, schedule, { hint: mesh }), first);
  expect(last.steps).toBeLessThanOrEqual(first.steps);
});
