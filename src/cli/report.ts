// A command's report, for people and for programs.
import type { Report } from './command';
import { printable } from './host';

/** Rows with their cells lined up. */
export function columns(rows: readonly (readonly string[])[], indent: string = ''): string {
  const width = (k: number): number => rows.reduce((most, row) => Math.max(most, row[k]?.length ?? 0), 0);
  const widths = rows[0]?.map((_, k) => width(k)) ?? [];
  return rows
    .map((row) => `${indent}${row.map((cell, k) => cell.padEnd(widths[k] ?? 0)).join('  ')}`.trimEnd())
    .join('\n');
}

function describeFact(name: string, value: unknown): string {
  if (Array.isArray(value))
    return value.map((part) => describeFact('', part)).join(name === 'shape' || name === 'n' ? '×' : ', ');
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value !== 'number') return printable(typeof value === 'string' ? value : JSON.stringify(value));
  if (/residual|error/i.test(name)) return value.toExponential(2);
  // A value that was asked for keeps all the digits that a spectral method can earn.
  if (name === 'value') return String(Number(value.toPrecision(15)));
  return Number.isInteger(value) ? String(value) : String(Number(value.toPrecision(10)));
}

/** One line for each fact, and the time if any work was timed. */
export function reportText(report: Report, seconds: number | undefined): string {
  const rows = Object.entries(report)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => [printable(name), describeFact(name, value)]);
  if (seconds !== undefined) {
    rows.push(['time', seconds < 1 ? `${(1000 * seconds).toFixed(1)} ms` : `${seconds.toFixed(2)} s`]);
  }
  return `${columns(rows)}\n`;
}

/** One line of JSON. */
export function reportJson(report: Report): string {
  return `${printable(JSON.stringify(report))}\n`;
}
