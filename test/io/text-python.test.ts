// The text formats against SciPy's and NumPy's readers and writers.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { laplacian, sparse } from '../../src';
import { decode, encode } from '../../src/io';
import { publicData } from '../support';
import { runPython } from '../support/python';
import { random } from '../support/reference';

const PRELUDE = `
import io, scipy.io, scipy.sparse
def entries(a):
    a = a.toarray() if scipy.sparse.issparse(a) else np.asarray(a)
    return [list(a.shape), [[p, float(a.flat[p].real) + 0, float(a.flat[p].imag) + 0] for p in np.flatnonzero(a).tolist()]]
def mmread(text):
    return entries(scipy.io.mmread(io.BytesIO(text.encode())))
`;

/** The shape and the entries that are not zero, as the prelude lists them. */
function entries(value) {
  const { shape, data, imag } = value.toDense();
  const list = [];
  data.forEach((re, p) => {
    if (re || imag?.[p]) list.push([p, re + 0, (imag?.[p] ?? 0) + 0]);
  });
  return [shape, list];
}

const written = (value, format) => new TextDecoder().decode(encode(value, format));

test('public Matrix Market files read as in SciPy, which reads back what we write', (context) => {
  const folder = publicData(context, '.');
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.mtx'));
  const texts = names.map((name) => readFileSync(join(folder, name), 'utf8'));
  const ours = texts.map((text) => decode(text));
  const script = `${PRELUDE}
# Older versions refuse some valid line ends, indents and blank lines.
def tidy(text):
    return ''.join(line.strip() + '\\n' for line in text.splitlines() if line.strip())
print(json.dumps([[mmread(tidy(theirs)), mmread(ours)] for theirs, ours in given]))`;
  const results = runPython(
    context,
    script,
    texts.map((text, k) => [text, written(ours[k], 'mtx')]),
  );
  expect(names.length).toBeGreaterThan(0);
  for (const [k, name] of names.entries()) {
    const [original, rewritten] = results[k];
    const expected = entries(ours[k]);
    expect(original, name).toEqual(expected);
    expect(rewritten, name).toEqual(expected);
  }
});

test('SciPy and NumPy read what we write', (context) => {
  const z = (re, im) => ({ re, im });
  const dense = [random([3, 2], 1), random([2, 3], 2, true), { shape: [2, 2], data: [0, -1e300, 1e300, 0] }];
  const stored = [
    laplacian(4),
    sparse([2, 2], [0, 1], [1, 0], [z(1, 2), z(1, -2)]),
    sparse([2, 2], [0, 1], [1, 0], [3, -3]),
  ];
  const cases = [
    ...[...dense, ...stored].map((value) => ['mtx', value]),
    ...['csv', 'tsv', 'txt', 'json'].flatMap((format) => dense.map((value) => [format, value])),
  ];
  const script = `${PRELUDE}
def read(kind, text):
    if kind == 'mtx': return mmread(text)
    if kind == 'json': return entries(json.loads(text, object_hook=lambda z: complex(z['re'], z['im'])))
    return entries(np.loadtxt(io.StringIO(text), complex, delimiter={'csv': ',', 'tsv': '\\t'}.get(kind)))
print(json.dumps([read(*case) for case in given]))`;
  const texts = cases.map(([format, value]) => [format, written(value, format)]);
  const expected = cases.map(([, value]) => entries(value.toDense ? value : { toDense: () => value }));
  expect(runPython(context, script, texts)).toEqual(expected);
});

test('we read what SciPy and NumPy write, in every field and symmetry', (context) => {
  const script = `${PRELUDE}
rng, cases = np.random.default_rng(1), []
real = rng.normal(size=(4, 4))
for a in real, real + 1j * rng.normal(size=(4, 4)), (100 * real).astype(int):
    for b in a, a + a.T, a - a.T, a + a.conj().T:
        for value in b, scipy.sparse.coo_matrix(b):
            file = io.BytesIO()
            scipy.io.mmwrite(file, value, precision=17)
            cases.append(['mtx', file.getvalue().decode(), entries(b)])
    for kind, separator in ('csv', ','), ('tsv', '\\t'), ('txt', ' '):
        file = io.StringIO()
        np.savetxt(file, a, delimiter=separator, header='a b c d')
        cases.append([kind, file.getvalue(), entries(a)])
odd = [real.astype('f').round(), (real > 0).astype('B'), real[:1], real[:, :1], np.zeros((1, 1), complex), np.zeros((2, 2))]
for b in odd + [np.array([[1j, 2], [-2, 0]]), np.array([[1., 2], [-2, 0]])]:
    for value in b, scipy.sparse.coo_matrix(b):
        file = io.BytesIO()
        scipy.io.mmwrite(file, value, comment='two\\nlines', precision=17)
        cases.append(['mtx', file.getvalue().decode(), entries(b)])
print(json.dumps(cases))`;
  const cases = runPython(context, script);
  expect(cases).toHaveLength(49);
  for (const [format, text, expected] of cases) expect(entries(decode(text, { format })), text).toEqual(expected);
});
