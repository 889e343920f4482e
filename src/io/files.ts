// Whole files on disk, with errors in words.
import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fsyncSync,
  lstatSync,
  openSync,
  readFileSync,
  readlinkSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { KronsolveError } from '../core/errors';
import { preferHugePages } from './huge-pages';
import type { Source } from './source';

/** Node refuses to read or write 2 GiB in one call. */
const PIECE = 2 ** 30;

const REASONS: Record<string, string> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'a part of its path is not a folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
};

/** Runs `work`, turning the system's errors into ours. */
function attempt<T>(action: string, path: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    const kind = code === 'ERR_FS_FILE_TOO_LARGE' ? 'TOO_LARGE' : 'FORMAT';
    throw new KronsolveError(kind, `cannot ${action} ${path}: ${REASONS[code] ?? message}`, { cause });
  }
}

/** The bytes of a file. Throws `FORMAT` with the system's error as `cause`, or `TOO_LARGE` above 2 GiB. */
export function readWhole(path: string): Uint8Array {
  return attempt('read', path, () => readFileSync(path));
}

function fill(descriptor: number, start: number, into: Uint8Array): void {
  for (let done = 0; done < into.length; ) {
    const count = readSync(descriptor, into, done, Math.min(PIECE, into.length - done), start + done);
    if (count === 0) throw new Error('it ends before its stated size');
    done += count;
  }
}

/** Lets `read` fetch parts of a file. A pipe or a device has no parts, and gives undefined. Throws `FORMAT`. */
export function readInPieces<T>(path: string, read: (source: Source) => T): T | undefined {
  const stats = attempt('read', path, () => statSync(path));
  if (!stats.isFile()) return undefined;
  const descriptor = attempt('read', path, () => openSync(path, 'r'));
  try {
    return read({
      length: stats.size,
      copy: (at, into) => attempt('read', path, () => fill(descriptor, at, into)),
      prepare: preferHugePages,
    });
  } finally {
    closeSync(descriptor);
  }
}

/** Where a write lands: at the end of any symbolic links, even if no file is there yet. */
function followLinks(path: string): string {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  return followLinks(resolve(realpathSync(dirname(path)), readlinkSync(path)));
}

/** Writes beside the target and renames, so that no reader ever sees a part. */
function replace(target: string, bytes: Uint8Array, mode: number | undefined): void {
  const draft = join(dirname(target), `.kronsolve-${crypto.randomUUID()}.tmp`);
  const descriptor = openSync(draft, 'wx');
  try {
    try {
      if (mode !== undefined) fchmodSync(descriptor, mode);
      for (let at = 0; at < bytes.length; at += PIECE) writeFileSync(descriptor, bytes.subarray(at, at + PIECE));
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(draft, target);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

/** Throws `FORMAT` if writing to `path` is bound to fail, so that long work need not start. */
export function checkWritable(path: string): void {
  attempt('write', path, () => {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw new Error(REASONS.EISDIR);
    accessSync(existing ? path : dirname(path), constants.W_OK);
  });
}

/** Writes a file whole or not at all, keeping its permissions and the links to it. Throws `FORMAT`. */
export function writeWhole(path: string, bytes: Uint8Array): void {
  checkWritable(path);
  attempt('write', path, () => {
    const existing = statSync(path, { throwIfNoEntry: false });
    // A pipe or a device must be written to, not replaced.
    if (existing && !existing.isFile()) writeFileSync(path, bytes);
    else replace(followLinks(path), bytes, existing?.mode);
  });
}
