// All that a formula may use. These are maps, so that no name reaches a prototype.

export type Operation = (a: number, b: number) => number;

const truth = (holds: boolean): number => (holds ? 1 : 0);
const modulo: Operation = (a, b) => a - b * Math.floor(a / b);

/** A test gives 1 or 0. NaN passes through, since an undefined operand is not false. */
const test =
  (holds: (a: number, b: number) => boolean): Operation =>
  (a, b) =>
    Number.isNaN(a) || Number.isNaN(b) ? Number.NaN : truth(holds(a, b));

const MATH_NAMES = [
  ...['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh'],
  ...['exp', 'expm1', 'log', 'log1p', 'log2', 'log10', 'sqrt', 'cbrt', 'abs', 'sign', 'floor', 'ceil'],
] as const;

export const CONSTANTS: ReadonlyMap<string, number> = new Map([
  ['pi', Math.PI],
  ['π', Math.PI],
  ['e', Math.E],
]);

/** Each with the least and the most arguments that it takes. More than two are combined from the left. */
export const FUNCTIONS = new Map<string, readonly [Operation, least: number, most: number]>([
  ...MATH_NAMES.map((name): [string, [Operation, number, number]] => [name, [Math[name], 1, 1]]),
  ['ln', [Math.log, 1, 1]],
  ['atan2', [Math.atan2, 2, 2]],
  ['pow', [Math.pow, 2, 2]],
  ['mod', [modulo, 2, 2]],
  ['hypot', [Math.hypot, 2, Infinity]],
  ['min', [Math.min, 2, Infinity]],
  ['max', [Math.max, 2, Infinity]],
]);

/** By the names that mathjs gives them. */
export const OPERATORS = new Map<string, Operation>([
  ['add', (a, b) => a + b],
  ['subtract', (a, b) => a - b],
  ['multiply', (a, b) => a * b],
  ['divide', (a, b) => a / b],
  ['pow', Math.pow],
  ['mod', modulo],
  ['unaryMinus', (a) => -a],
  ['unaryPlus', (a) => a],
  ['smaller', test((a, b) => a < b)],
  ['smallerEq', test((a, b) => a <= b)],
  ['larger', test((a, b) => a > b)],
  ['largerEq', test((a, b) => a >= b)],
  ['equal', test((a, b) => a === b)],
  ['unequal', test((a, b) => a !== b)],
  ['and', test((a, b) => a !== 0 && b !== 0)],
  ['or', test((a, b) => a !== 0 || b !== 0)],
  ['not', test((a) => a === 0)],
]);
