import { expect, test } from 'vitest';
import { replay } from '../../src/evolve/replay';
import { runFlow } from '../../src/evolve/run';
import { readSchedule } from '../../src/evolve/schedule';
import { following, searchTrace } from '../../src/evolve/timing';
import { surveySource } from '../../src/pde/evolution/survey';
import { Tensor } from '../../src/tensor/tensor';

const bell = (t, centre, width) => Math.exp(-(((t - centre) / width) ** 2));

test.each([
  ['a switch', (t) => (t < 0.3 ? 0 : 1), [0.3]],
  ['a square pulse around one sample', (t) => (t > 0.4999 && t < 0.5002 ? 1 : 0), [0.4999, 0.5002]],
  ['a faint jump on a wave', (t) => Math.sin(20 * t) + (t < 0.61 ? 0 : 1e-7), [0.61]],
  ['a kink', (t) => Math.abs(t - 0.7) + Math.cos(t), [0.7]],
  ['a cusp', (t) => Math.sqrt(Math.abs(t - 0.37)), [0.37]],
  ['a square wave', (t) => Math.floor(200 * t) % 2, Array.from({ length: 199 }, (_, i) => (i + 1) / 200)],
  ['a switch at the start', (t) => (t > 0 ? 1 : 0), []],
  ['a quick wave', (t) => Math.sin(2000 * t), []],
  ['a wave in single precision', (t) => Math.fround(Math.sin(5 * t)), []],
  ['a narrow bell', (t) => bell(t, 0.41, 3e-4), []],
])('the jumps of %s are found, and no others', (_, trace, expected) => {
  const { jumps } = searchTrace(trace, [0, 1]);
  expect(jumps).toHaveLength(expected.length);
  for (const [i, jump] of jumps.entries()) expect(jump).toBeCloseTo(expected[i], 10);
});

test('a jump is found late in time, and on a small part of a box', () => {
  const box = [0, 1].map(() => ({ interval: [0, 1] }));
  const spot = (x, y, t) => (Math.hypot(x - 0.3, y - 0.6) < 0.02 && t > 1e6 + 0.25 ? 1 : 0);
  const { jumps, pulses } = surveySource(spot, box, [1e6, 1e6 + 1]);
  expect(jumps).toHaveLength(1);
  expect(jumps[0]).toBeCloseTo(1e6 + 0.25, 8);
  expect(pulses).toEqual([]);
});

/** y′ = f(t) from 1 by the midpoint rule. */
function quadrature(f, options) {
  const rule = {
    order: 2,
    ceiling: () => Infinity,
    step: ({ data }, t, dt) => data.set([data[0] + dt * f(t + dt / 2)]),
  };
  const flow = following(rule, searchTrace(f, [0, 1]));
  const run = runFlow(flow, new Tensor([1], Float64Array.of(1)), readSchedule(1, options));
  const stateAt = replay(flow, run);
  return { ...run, at: (t) => stateAt(t).data[0] };
}

const kick = (t) => (1000 / Math.sqrt(Math.PI)) * bell(t, 0.41, 1e-3);

test('steps are short only in a pulse, and times inside it are as good as the snapshots', () => {
  const { steps, at } = quadrature(kick, { tol: 1e-10 });
  expect(steps).toBeLessThan(300);
  expect(at(1)).toBeCloseTo(2, 10);
  expect(at(0.41)).toBeCloseTo(1.5, 2);
});

test('given steps that pass over a pulse own up to it', () => {
  const { steps, error, at } = quadrature(kick, { steps: 4 });
  expect([steps, at(1)]).toEqual([4, 1]);
  expect(error).toBeGreaterThan(0.5);
});

test('times between close snapshots take steps as short as the pass did', () => {
  const { at, error } = quadrature((t) => Math.exp(t), { snapshots: 100, tol: 1e-9 });
  expect(Math.abs(at(0.999) / Math.exp(0.999) - 1)).toBeLessThan(error);
});

test('given steps that pass over a train of pulses own up to it', () => {
  const train = (t) => 10 * bell((128 * t) % 1, 0.5, 0.08);
  expect(quadrature(train, { steps: 4 }).error).toBeGreaterThan(0.5);
});

test('the state between snapshots does not depend on the times asked for before', () => {
  const { at } = quadrature(kick, { tol: 1e-10 });
  for (const t of [0.4095, 0.411]) at(t);
  expect(at(0.7)).toBeCloseTo(2, 10);
});
