/** One option of a command, as `--help` shows it. */
export interface Option {
  /** A one-letter alias. */
  readonly short?: string;
  /** What its value is called in the help. An option without one is a switch. */
  readonly value?: string;
  readonly help: string;
}

/** What the user typed after the command's name. */
export interface Invocation {
  readonly operands: readonly string[];
  /** The options that take a value, by long name. */
  readonly values: Readonly<Record<string, string | undefined>>;
  /** The switches given, by long name. */
  readonly switches: ReadonlySet<string>;
}

/** A subcommand. Parsing, help and error reports all follow from this description. */
export interface Command {
  readonly name: string;
  /** One line for the list of commands. */
  readonly summary: string;
  /** The files it takes, in order. */
  readonly operands: readonly string[];
  readonly options: Readonly<Record<string, Option>>;
  /** The arguments of a typical call. */
  readonly example: string;
  /** Throws a `KronsolveError` on failure; `OPTION` counts as bad usage. */
  run(invocation: Invocation): void | Promise<void>;
}
