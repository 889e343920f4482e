import { afterEach, describe, expect, it, vi } from 'vitest';

/** The library as a program first finds it. */
function fresh() {
  vi.resetModules();
  return import('../../src/index');
}

const failure = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });
const squared = ({ modeProduct }) =>
  modeProduct(
    [
      [1, 2],
      [3, 4],
    ],
    [
      [1, 2],
      [3, 4],
    ],
    0,
  ).data;
const SQUARE = Float64Array.of(7, 10, 15, 22);

afterEach(() => vi.unstubAllGlobals());

describe('configure', () => {
  it('starts on WebAssembly with a limit of 4 GiB', async () => {
    expect((await fresh()).backendInfo()).toMatchObject({ backend: 'wasm', maxBytes: 2 ** 32 });
  });

  it('changes only the settings given', async () => {
    const library = await fresh();
    for (const backend of ['js', 'js', 'wasm', 'js']) {
      library.configure({ backend });
      expect(library.backendInfo().backend).toBe(backend);
      expect(squared(library)).toEqual(SQUARE);
    }
    library.configure({ maxBytes: 16, threads: 1 });
    library.configure({});
    expect(library.backendInfo()).toMatchObject({ backend: 'js', threads: 1, maxBytes: 16 });
    expect(() => squared(library)).toThrow(failure('TOO_LARGE', /32 bytes/));
  });

  it.each([
    [undefined, /settings must be an object/],
    ['js', /settings must be an object, but is "js"/],
    [{ maxbytes: 1, backend: 'js' }, /unknown key "maxbytes".*maxBytes/],
    [{ backend: 'gpu', maxBytes: 8 }, /backend must be one of wasm, js/],
    [{ backend: 'js', maxBytes: 0 }, /maxBytes must be an integer of at least 1/],
    [{ backend: 'js', threads: 1.5 }, /threads must be an integer/],
  ])('refuses %j and changes nothing', async (settings, message) => {
    const { configure, backendInfo } = await fresh();
    const before = backendInfo();
    expect(() => configure(settings)).toThrow(failure('OPTION', message));
    expect(backendInfo()).toEqual(before);
  });
});

function refuse() {
  throw new Error('not in this runtime');
}

describe.each([
  ['missing', undefined],
  ['forbidden', Object.create(WebAssembly, { Module: { value: refuse }, validate: { value: refuse } })],
  ['without memory', Object.create(WebAssembly, { Memory: { value: refuse } })],
])('where WebAssembly is %s', (_, standIn) => {
  it('plain JavaScript takes over, and asking for wasm is an error', async () => {
    const library = await fresh();
    vi.stubGlobal('WebAssembly', standIn);
    expect(squared(library)).toEqual(SQUARE);
    expect(() => library.configure({ backend: 'wasm', maxBytes: 8 })).toThrow(failure('OPTION', /cannot start/));
    expect(library.backendInfo()).toMatchObject({ backend: 'js', maxBytes: 2 ** 32 });
    expect(squared(library)).toEqual(SQUARE);
  });
});
