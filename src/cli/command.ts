// What a subcommand provides, and what it gets. Parsing, help, writing and error reports all follow from this.
import type { Encodable } from '../io';
import type { Arguments } from './arguments';
import type { Inputs } from './inputs';
import type { ProgressBar } from './progress';

/** One option of a command, as `--help` shows it. */
export interface Option {
  /** A one-letter alias. */
  readonly short?: string;
  /** What its value is called in the help. An option without one is a switch. */
  readonly value?: string;
  /** Whether it may be given several times. */
  readonly repeats?: boolean;
  readonly help: string;
}

/** One run of a command. */
export interface Job {
  readonly args: Arguments;
  readonly inputs: Inputs;
  readonly progress: ProgressBar;
  /** Tells the user of something that was skipped or assumed. */
  note(message: string): void;
  /** Does the work whose time is reported, and shows `activity` on a terminal meanwhile. */
  timed<T>(activity: string, work: () => T): T;
}

/** Facts by name. `undefined` ones are left out. */
export type Report = Readonly<Record<string, unknown>>;

/** The plotting functions, which are loaded only for `--plot`. */
export type Plots = typeof import('../io/plot');

/** What a command leaves to be written. Nothing is, until all of it is ready. */
export interface Outcome {
  readonly report: Report;
  /** The report in words, where a list of names and values will not do. */
  readonly text?: string;
  /** The numbers for `-o`. Called only if they are wanted. */
  readonly value?: () => Encodable;
  /** Their name in a file of named arrays. */
  readonly name?: string;
  /** The bytes for `-o`, where it ends in one of the command's `ownExtensions`. */
  readonly encode?: (path: string) => Uint8Array;
  /** The bytes for `--plot`. */
  readonly plot?: (plots: Plots, format: 'png' | 'svg') => Uint8Array;
}

/** A subcommand. It gets `--json` and `--help` unasked; `output` and `plot` among its options are handled for it. */
export interface Command {
  /** The files it takes, in order. A name that ends in `?` may be left out, and one in `...` may repeat. */
  readonly operands: readonly string[];
  /** Lines of help below the summary. */
  readonly details?: string;
  readonly options: Readonly<Record<string, Option>>;
  /** The arguments of typical calls. */
  readonly examples: readonly string[];
  /** Whether the value goes to standard output when `-o` is absent. Otherwise that takes `-o -`. */
  readonly printsValue?: boolean;
  /** Extensions for `-o` beside those of the numeric formats, in lower case and with the dot. */
  readonly ownExtensions?: readonly string[];
  /** Throws a `KronsolveError` on failure; `OPTION` counts as bad usage. */
  run(job: Job): Promise<Outcome>;
}

/** A row of the table of commands. */
export interface Listing {
  readonly name: string;
  /** One line for the list of commands. */
  readonly summary: string;
  load(): Promise<{ command: Command }>;
}
