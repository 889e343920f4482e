// Formulas typed on the command line. mathjs only parses them: its tree is checked against formula-words.ts and turned into
// closures, so no text is ever run.
import { createRequire } from 'node:module';
import type * as mathjs from 'mathjs';
import { describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import type { Formula } from '../pde/box';
import { ambiguityOf } from './formula-ambiguity';
import { CONSTANTS, FUNCTIONS, OPERATORS, type Operation } from './formula-words';

const MAX_LENGTH = 10_000;
const MAX_BRACKETS = 64;
/** A sum of so many terms is this deep. */
const MAX_DEPTH = 1000;

/** A part of a formula. One without variables is already a number. */
type Term = number | ((point: readonly number[]) => number);

interface Source {
  readonly text: string;
  /** The option that it came from. */
  readonly name: string;
  readonly variables: readonly string[];
}

function reject({ name, text }: Source, problem: string, at: number = -1): never {
  const place = at < 0 ? '' : at >= text.length ? ', at its end' : `, at character ${at + 1}`;
  throw new KronsolveError('OPTION', `${name} ${describeValue(text)}${place}: ${problem}`);
}

/** mathjs keeps no positions in its tree, so the first use of the word stands for all. */
function rejectWord(source: Source, word: string, problem: string): never {
  const found = [...source.text.matchAll(/[\p{L}_][\p{L}\d_]*/gu)].find(([match]) => match === word);
  return reject(source, problem, found?.index ?? source.text.indexOf(word));
}

function checkText(source: Source): void {
  const { text } = source;
  if (text.trim() === '') reject(source, 'it is empty');
  if (text.length > MAX_LENGTH) reject(source, `it is longer than ${MAX_LENGTH} characters`);
  // Comments, percentages, lists and strings would mean something to mathjs.
  const stranger = /[^\w\sπ−.,()+\-*/^<>=!?:]/u.exec(text);
  if (stranger) reject(source, `${describeValue(stranger[0])} has no meaning here`, stranger.index);
  for (let at = 0, depth = 0; at < text.length; at++) {
    if (text[at] === ')') depth--;
    if (text[at] === '(' && ++depth > MAX_BRACKETS) reject(source, `brackets nest more than ${MAX_BRACKETS} deep`, at);
  }
}

function parse(source: Source): mathjs.MathNode {
  // Loading mathjs takes longer than most commands do.
  const math: typeof mathjs = createRequire(import.meta.url)('mathjs/number');
  try {
    // Each replacement keeps the positions.
    return math.parse(source.text.replaceAll('**', '^ ').replaceAll('−', '-').replace(/\s/g, ' '));
  } catch (error) {
    if (error instanceof RangeError) reject(source, `it nests more than ${MAX_DEPTH} deep`);
    const { message, char = 0 } = error as Error & { char?: number };
    const problem = message.replace(/ \(char \d+\)$/, '');
    return reject(source, problem[0].toLowerCase() + problem.slice(1), char - 1);
  }
}

function combine(operation: Operation, a: Term, b: Term = 0): Term {
  if (typeof a !== 'number') {
    return typeof b === 'number' ? (point) => operation(a(point), b) : (point) => operation(a(point), b(point));
  }
  return typeof b === 'number' ? operation(a, b) : (point) => operation(a, b(point));
}

const valueAt = (term: Term, point: readonly number[]): number => (typeof term === 'number' ? term : term(point));

function choose(condition: Term, yes: Term, no: Term): Term {
  const pick = (value: number): Term => (Number.isNaN(value) ? value : value ? yes : no);
  return typeof condition === 'number' ? pick(condition) : (point) => valueAt(pick(condition(point)), point);
}

/** a < b < c. Each term is evaluated once, or nested chains would cost exponential time. */
function chain(tests: readonly Operation[], terms: readonly Term[]): Term {
  const holds = (point: readonly number[]): number => {
    const values = terms.map((term) => valueAt(term, point));
    return tests.reduce((all, test, k) => all * test(values[k], values[k + 1]), 1);
  };
  return terms.every((term) => typeof term === 'number') ? holds([]) : holds;
}

function symbol(word: string, source: Source): Term {
  const axis = source.variables.indexOf(word);
  if (axis >= 0) return (point) => point[axis];
  if (FUNCTIONS.has(word)) rejectWord(source, word, `${word} needs brackets around its argument`);
  const known = [...source.variables, 'pi', 'e'].join(', ');
  return CONSTANTS.get(word) ?? rejectWord(source, word, `unknown name ${describeValue(word)}; known: ${known}`);
}

function call(word: string, terms: readonly Term[], source: Source): Term {
  if (source.variables.includes(word) || CONSTANTS.has(word)) {
    rejectWord(source, word, `${word} is no function; write ${word}*(…) for a product`);
  }
  const [operation, least, most] =
    FUNCTIONS.get(word) ??
    rejectWord(source, word, `unknown function ${describeValue(word)}; known: ${[...FUNCTIONS.keys()].join(', ')}`);
  if (terms.length < least || terms.length > most) {
    const count = most > least ? `${least} or more arguments` : least === 1 ? '1 argument' : `${least} arguments`;
    rejectWord(source, word, `${word} takes ${count}, but has ${terms.length}`);
  }
  return terms.length === 1 ? combine(operation, terms[0]) : terms.reduce((a, b) => combine(operation, a, b));
}

function compile(node: mathjs.MathNode, source: Source, depth: number): Term {
  if (depth > MAX_DEPTH) reject(source, `it nests more than ${MAX_DEPTH} deep`);
  const doubt = ambiguityOf(node, source.variables);
  if (doubt) reject(source, doubt);
  const inner = (child: mathjs.MathNode): Term => compile(child, source, depth + 1);
  const operator = (name: string, written: string): Operation =>
    OPERATORS.get(name) ?? rejectWord(source, written, `${describeValue(written)} has no meaning here`);
  switch (node.type) {
    case 'ConstantNode': {
      const { value } = node as mathjs.ConstantNode;
      return typeof value === 'number' ? value : rejectWord(source, String(value), `${value} is no number`);
    }
    case 'SymbolNode':
      return symbol((node as mathjs.SymbolNode).name, source);
    case 'ParenthesisNode':
      return inner((node as mathjs.ParenthesisNode).content);
    case 'FunctionNode': {
      const { fn, args } = node as mathjs.FunctionNode;
      if (fn.type === 'SymbolNode') return call(fn.name, args.map(inner), source);
      break;
    }
    case 'OperatorNode': {
      const { fn, op, args } = node as mathjs.OperatorNode;
      const [a, b] = args.map(inner);
      return combine(operator(fn, op), a, b);
    }
    case 'RelationalNode': {
      const { conditionals, params } = node as mathjs.RelationalNode;
      return chain(
        conditionals.map((name) => operator(name, name)),
        params.map(inner),
      );
    }
    case 'ConditionalNode': {
      const { condition, trueExpr, falseExpr } = node as mathjs.ConditionalNode;
      return choose(inner(condition), inner(trueExpr), inner(falseExpr));
    }
  }
  const mark = /(?<![<>=!])=(?!=)|\.(?=\s*[a-z_])|:/i.exec(source.text);
  return reject(source, 'assignments, properties and ranges have no meaning here', mark?.index);
}

/**
 * The function of `variables` that `text` states, or a number if it uses none. `name` is what messages call it.
 * Throws `OPTION`, with the place.
 */
export function readFormula(text: string, name: string, variables: readonly string[]): Formula {
  const source = { text, name, variables };
  checkText(source);
  const isPlain = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(text);
  const term = isPlain ? Number(text) : compile(parse(source), source, 0);
  if (typeof term !== 'number') return (...point) => term(point);
  return Number.isFinite(term) ? term : reject(source, `its value is ${term}`);
}

/** The value of a formula without variables, such as `2*pi`. Throws as `readFormula` does. */
export function readConstant(text: string, name: string): number {
  return readFormula(text, name, []) as number;
}

/** The parts of a list of formulas. A comma within brackets does not divide it. */
export function splitFormulas(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const character of text) {
    if (character === '(') depth++;
    if (character === ')') depth--;
    if (character === ',' && depth <= 0) parts.push('');
    else parts[parts.length - 1] += character;
  }
  return parts;
}
