// Runs the command inside the test's process.
import { runCommand } from '../../src/cli/run';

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
