// Where the results of a run go: checked before the work, and written once all of them are ready.
import { resolve } from 'node:path';
import type { KronsolveError } from '../core/errors';
import { type Encodable, encode } from '../io';
import { checkWritable, writeWhole } from '../io/files';
import { codecOf, formatToWrite, namesGzip } from '../io/formats';
import { isLowRank } from '../lowrank/format';
import { zeroTensor } from '../tensor/tensor';
import { type Arguments, badUsage } from './arguments';
import type { Command, Outcome, Plots } from './command';
import type { Host } from './host';
import { reportJson, reportText } from './report';

/** What the user asked to have written. */
export interface Destinations {
  readonly file?: { readonly path: string; readonly own: boolean };
  readonly printsValue: boolean;
  readonly picture?: { readonly path: string; readonly format: 'png' | 'svg'; readonly plots: Plots };
  readonly json: boolean;
}

/** What a run gathered beside its outcome. */
export interface Log {
  seconds?: number;
  readonly notes: string[];
  /** Tells the user, and adds to `notes`. */
  note(message: string): void;
}

function checkFile(path: string, ownExtensions: readonly string[]): Destinations['file'] {
  const own = ownExtensions.some((extension) => path.toLowerCase().endsWith(extension));
  try {
    if (!own) formatToWrite(path);
  } catch (error) {
    badUsage([(error as KronsolveError).message, ...ownExtensions].join(', '));
  }
  checkWritable(path);
  return { path, own };
}

async function checkPicture(path: string): Promise<Destinations['picture']> {
  const plots = await import('../io/plot');
  const format = plots.plotFormatOf(path);
  checkWritable(path);
  return { path, format, plots };
}

/** Reads `-o`, `--plot` and `--json`. Throws if writing is bound to fail. */
export async function checkDestinations(command: Command, args: Arguments): Promise<Destinations> {
  const output = args.text('output') ?? (command.printsValue ? '-' : undefined);
  const plot = args.text('plot');
  if (output && plot && resolve(output) === resolve(plot)) badUsage(`--output and --plot are both ${plot}`);
  return {
    file: output === undefined || output === '-' ? undefined : checkFile(output, command.ownExtensions ?? []),
    printsValue: output === '-',
    picture: plot === undefined ? plot : await checkPicture(plot),
    json: args.has('json'),
  };
}

function encodeAs(path: string, value: Encodable, name: string | undefined): Uint8Array {
  return encode(value, formatToWrite(path), { name: value instanceof Map ? undefined : name, gzip: namesGzip(path) });
}

function outputFile(args: Arguments): string | undefined {
  const path = args.text('output');
  return path === '-' ? undefined : path;
}

/** Throws `OPTION` unless the format of `-o` holds several arrays. `what` names them. */
export function checkHoldsSeveral(args: Arguments, what: string): void {
  const path = outputFile(args);
  if (path && !codecOf(formatToWrite(path)).holdsSeveral)
    badUsage(`${path} cannot hold ${what}; use .npz, .mat or .json`);
}

/** Throws `OPTION` unless the format of `-o` holds a tensor of this order. */
export function checkHoldsOrder(args: Arguments, order: number): void {
  const path = outputFile(args);
  if (!path || order <= 2) return;
  try {
    encodeAs(path, zeroTensor([2, 2, 2]), undefined);
  } catch {
    badUsage(`${path} cannot hold a tensor of order ${order}; use .npy, .npz, .mat or .json`);
  }
}

function valueIn({ value }: Outcome): Encodable {
  return value ? value() : badUsage('this run has no numbers to write');
}

/** Whether the value is one array that text can hold without expanding factors. */
function isPlain(value: Encodable): boolean {
  return !(value instanceof Map || isLowRank(value));
}

/** Text where that can hold the value: Matrix Market for a matrix, and JSON for a higher order. Else `.npz`. */
function encodeForPipe(value: Encodable, name: string | undefined): Uint8Array {
  const { shape = [] } = value as { shape?: readonly number[] };
  return encodeAs(!isPlain(value) ? '.npz' : shape.length > 2 ? '.json' : '.mtx', value, name);
}

/** The value as it stands in a JSON report. */
function toJson(value: Encodable): unknown {
  return JSON.parse(new TextDecoder().decode(encodeAs('.json', value, undefined)));
}

function encodeFile({ path, own }: NonNullable<Destinations['file']>, outcome: Outcome, log: Log): Uint8Array {
  if (own && outcome.encode) return outcome.encode(path);
  const value = valueIn(outcome);
  const bytes = encodeAs(path, value, outcome.name);
  if (isLowRank(value) && !codecOf(formatToWrite(path)).holdsLowRank) {
    log.note(`${path} gets the expanded tensor; a .npz file would keep it compressed`);
  }
  return bytes;
}

/** The value for standard output, if it is wanted and can go there. */
function valueToPrint(outcome: Outcome, to: Destinations, log: Log, host: Host): Encodable | undefined {
  if (!to.printsValue) return undefined;
  const value = valueIn(outcome);
  // JSON would expand a compressed tensor, and a terminal cannot show the bytes of an archive.
  if (to.json ? !isLowRank(value) : isPlain(value) || !host.printsToTerminal) return value;
  log.note('the answer is several arrays, which are not printed; -o with a .npz file keeps them');
  return undefined;
}

/** Encodes all that is asked for, and returns the step that writes it. */
export function prepareDelivery(outcome: Outcome, to: Destinations, log: Log, host: Host): () => void {
  const files = new Map<string, Uint8Array>();
  if (to.file) files.set(to.file.path, encodeFile(to.file, outcome, log));
  if (to.picture) {
    if (!outcome.plot) badUsage('this run has nothing to plot');
    files.set(to.picture.path, outcome.plot(to.picture.plots, to.picture.format));
  }
  const text = outcome.text ?? reportText(outcome.report, log.seconds);
  const value = valueToPrint(outcome, to, log, host);
  let printed: string | Uint8Array = text;
  if (to.json)
    printed = reportJson({ ...outcome.report, seconds: log.seconds, notes: log.notes, x: value && toJson(value) });
  else if (value) printed = encodeForPipe(value, outcome.name);
  return () => {
    for (const [path, bytes] of files) writeWhole(path, bytes);
    host.print(printed);
    if (value && !to.json) host.warn(text);
  };
}
