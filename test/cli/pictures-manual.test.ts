// The examples for poisson and deblur run, in the manual and in --help.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { pictureEncoderFor } from '../../src/io/pictures';
import { kronsolveIn, wordsOf } from '../support/command';
import { root, temporaryFolder } from '../support/package';
import { bell, photograph } from '../support/pictures';

const folder = temporaryFolder();

beforeAll(() => {
  const recipes = { 'blurred.png': { down: bell(2), across: bell(2) }, 'shaken.jpg': { across: Array(11).fill(1) } };
  for (const [name, recipe] of Object.entries(recipes)) {
    writeFileSync(join(folder, name), pictureEncoderFor(name)(photograph({ ...recipe, grain: 1, colours: 1 })));
  }
});

async function runExamples(text) {
  const lines = [...text.matchAll(/^(?:npx| ) kronsolve (.*)$/gm)].map((match) => match[1]);
  expect(lines.length).toBeGreaterThan(1);
  for (const line of lines) {
    const { status, stderr } = await kronsolveIn(folder, wordsOf(line));
    expect([status, stderr], line).toEqual([0, '']);
    for (const [, file] of line.matchAll(/ (?:-o|--plot) (\S+)/g)) expect(existsSync(join(folder, file))).toBe(true);
  }
}

test.each(['command-poisson.md', 'command-pictures.md'])('%s', (page) =>
  runExamples(readFileSync(join(root, 'docs', page), 'utf8')),
);

test.each(['poisson', 'deblur'])('%s --help', async (name) => {
  await runExamples((await kronsolveIn(folder, [name, '--help'])).stdout);
});
