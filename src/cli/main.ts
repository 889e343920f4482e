#!/usr/bin/env node
// Ties the command to the streams of this process.
import { KronsolveError } from '../core/errors';
import { BAD_DATA, messageLine } from './failure';
import { runCommand } from './run';

const MOST_PIPED_BYTES = 2 ** 31 - 1;
const { stdout, stderr } = process;

async function readStandardInput(): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  try {
    for await (const chunk of process.stdin) {
      length += chunk.length;
      if (length > MOST_PIPED_BYTES) break;
      chunks.push(chunk);
    }
  } catch (cause) {
    throw new KronsolveError('FORMAT', `cannot read standard input: ${(cause as Error).message}`, { cause });
  }
  if (length > MOST_PIPED_BYTES) throw new KronsolveError('TOO_LARGE', 'standard input holds more than 2 GiB');
  return Buffer.concat(chunks);
}

stdout.on('error', ({ code, message }: NodeJS.ErrnoException) => {
  // A reader that stops early, as `head` does, has all it wanted.
  if (code === 'EPIPE') return;
  stderr.write(messageLine(`cannot write to standard output: ${message}`));
  process.exitCode = BAD_DATA;
});
// With standard error gone, there is nowhere left to complain.
stderr.on('error', () => {});

runCommand(process.argv.slice(2), {
  read: readStandardInput,
  print: (content) => stdout.write(content),
  warn: (text) => stderr.write(text),
  printsToTerminal: stdout.isTTY === true,
  columns: stderr.isTTY && process.env.TERM !== 'dumb' ? stderr.columns || 80 : undefined,
}).then((exitCode) => {
  process.exitCode ||= exitCode;
});
