// The examples of the manual and of `--help` run as they are printed.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { commandFolder } from '../support/command';
import { root } from '../support/package';

const { kronsolve, bytesOf } = commandFolder();

async function expectToRun(line) {
  let stdin = Buffer.alloc(0);
  for (const stage of line.split(' | ')) {
    const { status, stderr, bytes } = await kronsolve(stage.replace(/^kronsolve /, ''), { stdin });
    expect(status, `${stage}\n${stderr}`).toBe(0);
    stdin = bytes;
  }
  expect(stdin.length).toBeGreaterThan(0);
  for (const [, file] of line.matchAll(/(?:-o|--plot) (\w\S*)/g)) expect(bytesOf(file).length).toBeGreaterThan(0);
}

test.each(['sylvester', 'stein', 'lyapunov', 'tensor', 'compress', 'info'])(
  'the examples of %s --help',
  async (name) => {
    const examples = (await kronsolve(`${name} --help`)).stdout.match(/(?<=^ {2})kronsolve .*/gm);
    expect(examples.length).toBeGreaterThan(0);
    for (const line of examples) await expectToRun(line);
  },
);

test('the examples of docs/command.md, in order', async () => {
  const page = readFileSync(join(root, 'docs', 'command.md'), 'utf8');
  const lines = [...page.matchAll(/^```sh\n(.*?)\n```/gms)].flatMap(([, block]) => block.split('\n'));
  expect(lines.length).toBeGreaterThan(10);
  for (const line of lines) await expectToRun(line);
});

test('the examples of the README', async () => {
  const lines = readFileSync(join(root, 'README.md'), 'utf8').match(/(?<=^npx )kronsolve .*/gm);
  expect(lines.length).toBeGreaterThan(1);
  for (const line of lines) await expectToRun(line);
});
