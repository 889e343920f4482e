// What the text of one cell means.
import type { Complex, Scalar } from '../../core/complex';
import { parseDecimal, spellsNonFinite, withPlainMinus } from '../decimal';

const GROUPED = /^[+-]?[1-9]\d{0,2}([,.'’_\s]\d{2,3})*[,.'’_\s]\d{3}([.,]\d*)?$/;
const MISSING = /^(#.+|n\/?a|null|none|[-—?.]+)$/i;
/** Amounts such as `5%`, `$5`, `(5)`, `<5`, `5 kg`, `1/2` and `1.5x`. Dates, times and names such as `1st` are not. */
const DECORATED = /^[-+(<>~'"=$€£¥\s]*\d[\d.,]*(e[+-]?\d+)?(\s*[-%)"$€£¥]|\s+\S{1,4}|\/\d+)?$|^[+-]?\d*[.,]\d+\D*$/i;
/** A decimal with a letter typed for a digit, such as `l.5` or `O.25`. */
const MISTYPED = /^[+-]?[\dlIoO]+[.,][\dlIoO]+$/;
const DATE = /^\d{1,2}\.\d{1,2}\.(\d\d){1,2}$/;

function parseComplex(text: string): Complex | undefined {
  const sum = withPlainMinus(text)
    .replace(/^\((.*)\)$/, '$1')
    .trim()
    .replace(/ ?([+-]) ?/g, '$1')
    .replace('+-', '-');
  if (!/[ij]$/i.test(sum)) return undefined;
  const split = sum.search(/[\d.][+-]/) + 1;
  const re = split === 0 ? 0 : parseDecimal(sum.slice(0, split));
  const im = parseDecimal(sum.slice(split, -1));
  return Number.isNaN(re) || Number.isNaN(im) ? undefined : { re, im };
}

/** A real number, or a complex one such as `1+2i` or `(1+2j)`, with either decimal mark. Undefined for other text. */
export function parseCell(text: string): Scalar | undefined {
  const pointed = text.includes('.') ? text : text.replaceAll(',', '.');
  const real = parseDecimal(pointed);
  return Number.isNaN(real) ? parseComplex(pointed) : real;
}

/** Whether the text is a number. */
export function isNumber(text: string): boolean {
  return parseCell(text) !== undefined;
}

/** Whether the text can be read as a number with thousands separators. */
export function isGrouped(text: string): boolean {
  return GROUPED.test(withPlainMinus(text));
}

/**
 * Whether the text looks like a number but is none: it has invisible marks, digits of another script, or a first byte
 * that is not UTF-8, as the dash and the no-break space of Windows-1252 are.
 */
export function isDisguised(text: string): boolean {
  const plain = text.replace(/^\ufffd|\p{Cf}/gu, '').replace(/(?!\d)\p{Nd}/gu, '0');
  return plain !== text && isNumber(plain);
}

/** Whether the text names something, and is neither a number nor what stands in the place of one. */
export function isName(text: string): boolean {
  if (DATE.test(text)) return true;
  if (text === '' || isNumber(text) || isGrouped(text) || spellsNonFinite(text) || isDisguised(text)) return false;
  return !MISSING.test(text) && !MISTYPED.test(text) && !DECORATED.test(withPlainMinus(text.slice(0, 100)));
}
