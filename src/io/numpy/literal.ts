// The Python literals that stand in a .npy header. Nothing is evaluated.

/** A string, a whole number, a truth value, `None`, a tuple or list, or a dictionary. */
export type Literal = string | number | boolean | null | Literal[] | Map<Literal, Literal>;

const MAX_DEPTH = 32;
/** Python 2 put an L after long integers, and a u before some strings. */
const TOKEN = /u?'(?:[^'\\]|\\.)*(?:'|\\?$)|u?"(?:[^"\\]|\\.)*(?:"|\\?$)|\w+|\S/gs;
const WORDS = new Map<string, Literal>([
  ['True', true],
  ['False', false],
  ['None', null],
]);

/** The value of a literal, or undefined if the text is none. Escapes in strings stay as written. */
export function parseLiteral(text: string): Literal | undefined {
  const tokens = text.match(TOKEN) ?? [];
  let at = 0;

  const skip = (token: string): boolean => tokens[at] === token && ++at > 0;

  /** Calls `item` for each item before `end`, and tells whether all was well. */
  const items = (end: string, item: () => boolean): boolean => {
    while (!skip(end)) if (!item() || !(skip(',') || tokens[at] === end)) return false;
    return true;
  };

  const list = (end: string, depth: number): Literal | undefined => {
    const values: Literal[] = [];
    const item = (): boolean => {
      const entry = value(depth);
      if (entry !== undefined) values.push(entry);
      return entry !== undefined;
    };
    return items(end, item) ? values : undefined;
  };

  const dictionary = (depth: number): Literal | undefined => {
    const pairs = new Map<Literal, Literal>();
    const item = (): boolean => {
      const key = value(depth);
      const entry = skip(':') ? value(depth) : undefined;
      if (key === undefined || entry === undefined) return false;
      pairs.set(key, entry);
      return true;
    };
    return items('}', item) ? pairs : undefined;
  };

  const value = (depth: number): Literal | undefined => {
    const token = tokens[at++] ?? '';
    if (depth > MAX_DEPTH) return undefined;
    if (token === '{') return dictionary(depth + 1);
    if (token === '(' || token === '[') return list(token === '(' ? ')' : ']', depth + 1);
    if (/^\d+L?$/.test(token)) return Number.parseInt(token, 10);
    return /^u?(['"])(.*)\1$/.exec(token)?.[2] ?? WORDS.get(token);
  };

  const result = value(0);
  return at === tokens.length ? result : undefined;
}
