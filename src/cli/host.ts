/** The streams of a run. */
export interface Host {
  /** All of standard input. */
  read(): Promise<Uint8Array>;
  /** Writes to standard output. */
  print(content: string | Uint8Array): void;
  /** Writes to standard error. */
  warn(text: string): void;
  /** Whether standard output is a terminal. */
  readonly printsToTerminal: boolean;
  /** The width of standard error, if that is a terminal which can redraw a line. */
  readonly columns?: number;
}

/** Text without the characters that would steer a terminal, break a line or reorder it. They become escapes. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
