// Runs the command inside the test's process.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { runCommand } from '../../src/cli/run';
import { readTensor, writeTensor } from '../../src/io/node';
import { root, temporaryFolder } from './package';

/** Runs `kronsolve ...words` in `folder`, and returns `{ status, stdout, stderr, bytes }`. `columns` makes a terminal. */
export async function kronsolveIn(folder, words, { stdin = '', columns = undefined } = {}) {
  const printed = [];
  let stderr = '';
  const before = process.cwd();
  process.chdir(folder);
  try {
    const status = await runCommand(words, {
      read: async () => Buffer.from(stdin),
      print: (content) => printed.push(Buffer.from(content)),
      warn: (text) => {
        stderr += text;
      },
      printsToTerminal: columns !== undefined,
      columns,
    });
    const bytes = Buffer.concat(printed);
    return { status, stdout: bytes.toString(), stderr, bytes };
  } finally {
    process.chdir(before);
  }
}

/** The words of a command line, in which double quotes keep spaces. */
export function wordsOf(line) {
  return (line.match(/(?:"[^"]*"|[^\s"])+/g) ?? []).map((word) => word.replaceAll('"', ''));
}

/** Runs a line in `folder`, asserts that it succeeds, and returns its report from `--json`. */
export async function reportIn(folder, line, streams = {}) {
  const { status, stdout, stderr } = await kronsolveIn(folder, [...wordsOf(line), '--json'], streams);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** A temporary folder with the files of `examples/command`, and calls that work in it. */
export function commandFolder() {
  const folder = temporaryFolder();
  cpSync(join(root, 'examples', 'command'), folder, { recursive: true });
  return {
    folder,
    kronsolve: (line, streams = {}) => kronsolveIn(folder, wordsOf(line), streams),
    report: (line, streams = {}) => reportIn(folder, line, streams),
    bytesOf: (name) => readFileSync(join(folder, name)),
    load: (file, name = undefined) => readTensor(join(folder, file), { name }).toDense(),
    save(files) {
      for (const [name, value] of Object.entries(files)) writeTensor(join(folder, name), value);
    },
  };
}
