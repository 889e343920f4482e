// The files that a command line names: `A.mtx`, `model.mat:A`, or `-` for standard input.
import { existsSync, realpathSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import { describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import type { Decoded } from '../io/codec';
import { readEntry } from '../io/entries';
import { readWhole } from '../io/files';
import { readTensor } from '../io/node';
import { type Contents, openBytes } from '../io/open';
import { badUsage } from './arguments';
import type { Host } from './host';
import { openUnnamed } from './unnamed';

/** A file, and perhaps one of its variables. */
export interface Pick {
  readonly path: string;
  readonly name?: string;
}

/** Splits `path:name`. Both may hold colons, so the longest path that exists wins; a drive letter is never a path. */
export function splitPick(word: string, exists: (path: string) => boolean = existsSync): Pick {
  if (exists(word)) return { path: word };
  const start = /^[a-z]:/i.test(word) && !exists(word[0]) ? 2 : 1;
  const picks: Pick[] = [];
  for (let at = word.indexOf(':', start); at >= 0; at = word.indexOf(':', at + 1)) {
    picks.unshift({ path: word.slice(0, at), name: word.slice(at + 1) });
  }
  const found = picks.find(({ path }) => path === '-' || exists(path));
  return found ?? picks.find(({ path }) => /\.\w+$/.test(path)) ?? { path: word };
}

/** What messages call a path. */
export function fileLabel(path: string): string {
  return path === '-' ? 'standard input' : path;
}

function isSameFile(a: string, b: string): boolean {
  return [a, b].every((path) => existsSync(path) && statSync(path).isFile()) && realpathSync(a) === realpathSync(b);
}

/** Reads each file of a run once, however many of its variables are picked. */
export class Inputs {
  private readonly opened = new Map<string, Contents>();
  private readonly arrays = new Map<string, Decoded>();
  private readonly roles: string[] = [];
  private piped?: Promise<Uint8Array>;

  constructor(
    private readonly host: Host,
    private readonly note: (message: string) => void,
    /** The files that the run will write. */
    private readonly written: readonly string[],
  ) {}

  /** The bytes of a file, or of standard input for `-`. */
  async bytes(path: string): Promise<Uint8Array> {
    if (path === '') badUsage('the name of a file is empty');
    if (path !== '-') return readWhole(this.unwritten(path));
    this.piped ??= this.host.read();
    return this.piped;
  }

  /** The format and the variables of a file. */
  async open(path: string): Promise<Contents> {
    const open = extname(path) === '' ? openUnnamed : openBytes;
    const contents = this.opened.get(path) ?? open(await this.bytes(path), { file: fileLabel(path), note: this.note });
    this.opened.set(path, contents);
    return contents;
  }

  /** The array that `word` names, which the equation calls `role`. The same word gives the same object. */
  async read(word: string, role: string): Promise<Decoded> {
    const array = this.arrays.get(word) ?? (await this.pick(splitPick(word)));
    this.arrays.set(word, array);
    this.roles.push(`${role}: ${word}`);
    return array;
  }

  /** The arrays that `words` name, one after the other. */
  async readAll(words: readonly string[], roles: readonly string[]): Promise<Decoded[]> {
    const arrays: Decoded[] = [];
    for (const [k, word] of words.entries()) arrays.push(await this.read(word, roles[k]));
    return arrays;
  }

  /** A solver's messages say A and B, so a mismatch of shapes also says which file was which. */
  explain(error: unknown): unknown {
    if (!(error instanceof KronsolveError) || error.code !== 'SHAPE' || this.roles.length === 0) return error;
    return new KronsolveError('SHAPE', `${error.message} (${this.roles.join(', ')})`);
  }

  /** Lets go of the files' bytes, before the work needs the memory. */
  release(): void {
    this.opened.clear();
  }

  /** Writing the answer over `model.mat` would lose the model. */
  private unwritten(path: string): string {
    if (this.written.some((target) => isSameFile(target, path))) badUsage(`${path} is an input; write to another file`);
    return path;
  }

  private async pick({ path, name }: Pick): Promise<Decoded> {
    // This reader fills the array from the disk, without holding the file's bytes beside it.
    if (name === undefined && /\.npy$/i.test(path) && !this.opened.has(path)) {
      return readTensor(this.unwritten(path), { onNote: this.note });
    }
    const { entries } = await this.open(path);
    const file = fileLabel(path);
    if (name !== undefined && entries.length === 1 && entries[0].name === undefined) {
      badUsage(`${file} holds one array without a name, so ${describeValue(name)} cannot be picked`);
    }
    try {
      return readEntry(entries, name, file);
    } catch (error) {
      if (!(error instanceof KronsolveError) || error.code !== 'OPTION' || name !== undefined) throw error;
      return badUsage(`${error.message}; write, for example, ${path}:${entries.find(({ read }) => read)?.name}`);
    }
  }
}
