import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readFormula, splitFormulas } from '../../src/cli/formula';
import { KronsolveError } from '../../src/core/errors';
import { mutants } from '../support/fuzz';

const [x, y] = [0.3, -2];

function evaluate(text) {
  const formula = readFormula(text, '--f', ['x', 'y']);
  return typeof formula === 'number' ? formula : formula(x, y);
}

test.each([
  ['sin(pi*x)*y', Math.sin(Math.PI * x) * y],
  ['2π', 2 * Math.PI],
  ['2pi^2 x', 2 * Math.PI ** 2 * x],
  ['-x^2', -(x ** 2)],
  ['2^3^2', 512],
  ['x**-2', x ** -2],
  ['−1.5e-3', -0.0015],
  ['e^-x sin(y)', Math.E ** -x * Math.sin(y)],
  ['e^(2x) + e^2*x', Math.E ** (2 * x) + Math.E ** 2 * x],
  ['(not x) < 1', 1],
  ['1/2*x', x / 2],
  ['(x+1)(y-1)', (x + 1) * (y - 1)],
  ['log(e) + ln(1)', 1],
  ['max(x, y, 0.1) + hypot(3, 4)', 5.3],
  ['mod(y, 3)', 1],
  ['atan2(y, x)', Math.atan2(y, x)],
  ['0 < x < 0.2', 0],
  ['x > 0 and not (y >= 0)', 1],
  ['y > 0 ? sqrt(y) : 7', 7],
  ['sqrt(y) > 0', Number.NaN],
  ['x +\n y', x + y],
])('%s', (text, expected) => {
  expect(evaluate(text)).toEqual(expected);
});

test.each([
  ['', /empty/],
  ['sin(x', /at its end: parenthesis/],
  ['x + w', /character 5: unknown name ['"]w/],
  ['sin x', /needs brackets/],
  ['x(1-x)', /write x\*/],
  ['log(x, 2)', /takes 1 argument/],
  ['1/2x', /ambiguous/],
  ['y/2x', /ambiguous/],
  ['e^2x', /power of e/],
  ['3e^-2x', /power of e/],
  ['-e^-pi x', /power of e/],
  ['y*e^-9(x^2+y^2)', /power of e/],
  ['not x > 1', /not before/],
  ['not (x + y) * 2 == 1', /not before/],
  ['x > 0 and not 0 < x < 0.1', /not before/],
  ['1/0', /Infinity/],
  ['5%', /no meaning/],
  ['x # y', /no meaning/],
  ['3!', /no meaning/],
  ['true', /no number/],
  ['x = 1', /assignments/],
  ['f(x) = 1', /assignments/],
  ['x.constructor', /properties/],
  ['constructor(1)', /unknown function/],
  ['__proto__', /unknown name/],
  ['evaluate("1")', /no meaning/],
  ['import(x)', /unknown function/],
  [`${'('.repeat(65)}x${')'.repeat(65)}`, /nest/],
  [`${'-'.repeat(9000)}x`, /nest/],
  ['x+'.repeat(6000), /longer/],
])('refuses formula %#', (text, message) => {
  expect(() => evaluate(text)).toThrow(
    expect.objectContaining({ code: 'OPTION', message: expect.stringMatching(message) }),
  );
});

test('random arithmetic has the value of its tree', () => {
  const operations = { '+': (a, b) => a + b, '-': (a, b) => a - b, '*': (a, b) => a * b };
  const { term } = fc.letrec((tie) => ({
    term: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(['x', x], ['y', y], ['1.5', 1.5], ['-3', -3]),
      tie('term').map(([text, value]) => [`cos(${text})`, Math.cos(value)]),
      fc
        .tuple(tie('term'), fc.constantFrom(...'+-*'), tie('term'))
        .map(([a, sign, b]) => [`(${a[0]} ${sign} ${b[0]})`, operations[sign](a[1], b[1])]),
    ),
  }));
  fc.assert(fc.property(term, ([text, value]) => evaluate(text) === value));
});

test('mutated formulas give a number or our error', () => {
  for (const bytes of mutants('0 < x <= 1 and y != 2 ? max(sin(pi*x), -2.5e3y)^2 : (1 - x)/3', 2000)) {
    const text = new TextDecoder().decode(bytes);
    let outcome: unknown;
    try {
      outcome = evaluate(text);
    } catch (error) {
      outcome = error;
    }
    expect(typeof outcome === 'number' || outcome instanceof KronsolveError, `${text}: ${outcome}`).toBe(true);
  }
});

test('a list splits outside brackets only', () => {
  expect(splitFormulas('0:atan2(1,2),3')).toEqual(['0:atan2(1,2)', '3']);
});
