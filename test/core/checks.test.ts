import { afterEach, describe, expect, it } from 'vitest';
import { describeBytes, describeScalar, describeShape, describeValue } from '../../src/core/describe';
import { KronsolveError } from '../../src/core/errors';
import { checkSize, limits, newDoubles } from '../../src/core/limits';
import { checkKeys, choice, finiteNumber, flag, integer } from '../../src/core/options';
import { expectError } from '../support';

describe('descriptions', () => {
  it.each([
    ['x', '"x"'],
    ['x'.repeat(99), `"${'x'.repeat(40)}…"`],
    [3n, '3n'],
    [null, 'null'],
    [Symbol('s'), 'Symbol(s)'],
    [() => 1, 'a function'],
    [[1, 2], 'an array of length 2'],
    [new Float32Array(3), 'a typed array of length 3'],
    [new ArrayBuffer(8), 'an ArrayBuffer'],
    [new Map(), 'a Map'],
    [new Set(), 'a Set'],
    [Promise.resolve(), 'a promise, not yet awaited'],
    [Object.create(null), 'an object'],
    [{ x: 1, residual: 0 }, 'an object { x, residual }'],
    [{ a: 1, 'b\n': 1, c: 1, d: 1, e: 1 }, 'an object { a, "b\\n", c, d, … }'],
  ])('of value %#', (value, text) => expect(describeValue(value)).toBe(text));

  it('of shapes, numbers and sizes', () => {
    expect([[], [3], [3, 4, 5]].map(describeShape)).toEqual(['a scalar', 'a vector of length 3', '3×4×5']);
    expect([1 / 3, 2e9, { re: -0.5, im: -1.5 }].map(describeScalar)).toEqual(['0.333333', '2e+9', '-0.5-1.5i']);
    expect([0, 1536, 2 ** 32, 8e30].map(describeBytes)).toEqual(['0 bytes', '1.5 KiB', '4 GiB', '8e+30 bytes']);
    expect(describeBytes(Infinity)).toBe('more than 1e308 bytes');
  });
});

it('KronsolveError carries its code, cause and a result that is not printed', () => {
  const error = new KronsolveError('NO_CONVERGENCE', 'stalled', { result: 1, cause: 2 });
  expect(error).toBeInstanceOf(Error);
  expect(String(error)).toBe('KronsolveError: stalled');
  expect([error.code, error.result, error.cause]).toEqual(['NO_CONVERGENCE', 1, 2]);
  expect(Object.keys(error)).not.toContain('result');
  expect('cause' in new KronsolveError('SHAPE', '')).toBe(false);
});

describe('options', () => {
  it('pass when good, with defaults', () => {
    checkKeys({ tol: 1 }, ['tol']);
    expect([choice(undefined, 'm', ['a', 'b']), choice('b', 'm', ['a', 'b'])]).toEqual(['a', 'b']);
    expect([flag(undefined, 'f', true), flag(false, 'f', true)]).toEqual([true, false]);
    expect([integer(3, 'n', 3, 3), finiteNumber(-1.5, 'h')]).toEqual([3, -1.5]);
  });

  it.each([[null], [1e-8], ['schur'], [[]], [new Float64Array(1)], [new Map([['tol', 1]])], [Promise.resolve({})]])(
    'must be an object (%#)',
    (options) => expectError(() => checkKeys(options, ['tol']), 'OPTION', /^options must be an object, but is /),
  );

  it.each([
    [() => checkKeys({ tolerance: 1 }, ['tol', 'seed']), 'unknown key "tolerance" in options; known: tol, seed'],
    [() => choice('c', 'method', ['a', 'b']), 'method must be one of a, b, but is "c"'],
    [() => flag(0, 'check', true), 'check must be true or false, but is 0'],
    [() => integer(1.5, 'n', 0), 'n must be an integer of at least 0, but is 1.5'],
    [() => integer('2', 'n', 0), 'n must be an integer of at least 0, but is "2"'],
    [() => integer(4, 'n', 1, 3), 'n must be an integer from 1 to 3, but is 4'],
    [() => finiteNumber('1', 'h'), 'h must be a number, but is "1"'],
  ])('name what is wrong (%#)', (call, message) => expectError(call, 'OPTION', message));

  it('refuse NaN', () => expectError(() => finiteNumber(Number.NaN, 'h'), 'NOT_FINITE', 'h is NaN'));
});

describe('limits', () => {
  const usual = limits.maxBytes;
  afterEach(() => Object.assign(limits, { maxBytes: usual }));

  it('allow exactly maxBytes', () => {
    limits.maxBytes = 80;
    expect(newDoubles(10, 'x')).toHaveLength(10);
    expectError(() => newDoubles(11, () => 'x', 'use y'), 'TOO_LARGE', /^x needs 88 bytes.*80 bytes; use y.*maxBytes/);
    expectError(() => checkSize(Infinity, 'x'), 'TOO_LARGE', /more than 1e308 bytes/);
  });

  it("turn the runtime's refusal into TOO_LARGE", () => {
    limits.maxBytes = Number.MAX_SAFE_INTEGER;
    const error = expectError(() => newDoubles(2 ** 49, 'x'), 'TOO_LARGE', /4 PiB, more than this runtime/);
    expect(error.cause).toBeInstanceOf(RangeError);
  });
});
