// Where the results of a run go: checked before the work, and written once all of them are ready.
import { resolve } from 'node:path';
import type { KronsolveError } from '../core/errors';
import { type Encodable, encode } from '../io';
import { checkWritable, writeWhole } from '../io/files';
import { formatToWrite } from '../io/formats';
import { isLowRank } from '../lowrank/format';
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
  return encode(value, formatToWrite(path), { name: value instanceof Map ? undefined : name });
}

function valueIn({ value }: Outcome): Encodable {
  return value ? value() : badUsage('this run has no numbers to write');
}

/** Text where that can hold the value: Matrix Market for a matrix, and JSON for a higher order. Factors need `.npz`. */
function encodeForPipe(value: Encodable, name: string | undefined, host: Host): Uint8Array {
  if (value instanceof Map || isLowRank(value)) {
    if (host.printsToTerminal) badUsage('factors are not written to a terminal; give -o a file that ends in .npz');
    return encodeAs('.npz', value, name);
  }
  const { shape = [] } = value as { shape?: readonly number[] };
  return encodeAs(shape.length > 2 ? '.json' : '.mtx', value, name);
}

/** The value as it stands in a JSON report. */
function toJson(value: Encodable): unknown {
  if (value instanceof Map || isLowRank(value))
    badUsage('--json cannot hold factors; give -o a file that ends in .npz');
  return JSON.parse(new TextDecoder().decode(encodeAs('.json', value, undefined)));
}

/** Encodes all that is asked for, and returns the step that writes it. */
export function prepareDelivery(outcome: Outcome, to: Destinations, log: Log, host: Host): () => void {
  const files = new Map<string, Uint8Array>();
  if (to.file) {
    const { path, own } = to.file;
    files.set(path, own && outcome.encode ? outcome.encode(path) : encodeAs(path, valueIn(outcome), outcome.name));
  }
  if (to.picture) {
    if (!outcome.plot) badUsage('this run has nothing to plot');
    files.set(to.picture.path, outcome.plot(to.picture.plots, to.picture.format));
  }
  const text = outcome.text ?? reportText(outcome.report, log.seconds);
  let printed: string | Uint8Array = text;
  if (to.json) {
    const x = to.printsValue ? toJson(valueIn(outcome)) : undefined;
    printed = reportJson({ ...outcome.report, seconds: log.seconds, notes: log.notes, x });
  } else if (to.printsValue) {
    printed = encodeForPipe(valueIn(outcome), outcome.name, host);
  }
  return () => {
    for (const [path, bytes] of files) writeWhole(path, bytes);
    host.print(printed);
    if (to.printsValue && !to.json) host.warn(text);
  };
}
