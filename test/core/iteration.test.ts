import { expect, test } from 'vitest';
import { readIterationOptions, unconverged } from '../../src/core/iteration';

const defaults = { tol: 1e-10, maxIterations: 50 };

test('iteration options take their defaults', () => {
  expect(readIterationOptions({ tol: 1e-3 }, defaults)).toMatchObject({
    tol: 1e-3,
    maxIterations: 50,
    allowUnconverged: false,
  });
});

test.each([{ tol: 0 }, { tol: 1 }, { tol: NaN }, { maxIterations: 0.5 }, { onProgress: 3 }, { allowUnconverged: 1 }])(
  'a bad iteration option is named: %o',
  (options) => {
    expect(() => readIterationOptions(options as never, defaults)).toThrow(Object.keys(options)[0]);
  },
);

test('an unconverged result is thrown unless it is allowed', () => {
  const result = { x: 1 };
  expect(unconverged(result, 'too slow', { allowUnconverged: true })).toBe(result);
  expect(() => unconverged(result, 'too slow', { allowUnconverged: false })).toThrow(
    expect.objectContaining({ code: 'NO_CONVERGENCE', result }),
  );
});
