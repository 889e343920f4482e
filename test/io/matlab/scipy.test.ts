// SciPy's loadmat and savemat as the independent reader and writer.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { laplacian, sparse } from '../../../src';
import { encode } from '../../../src/io';
import { SparseMatrix } from '../../../src/tensor/sparse';
import { expectError, publicData } from '../../support';
import { runPython } from '../../support/python';
import { random } from '../../support/reference';
import { entriesOf } from './build';

/** `load` gives the numeric variables and fields of a file, each as `summarize` does. */
const LOAD = `
import base64, io, scipy.io, scipy.sparse
def walk(name, x):
    is_sparse = scipy.sparse.issparse(x)
    if is_sparse or (isinstance(x, np.ndarray) and x.dtype.kind in 'biufc'):
        flat = x.toarray().ravel() if is_sparse else x.ravel()
        at = np.flatnonzero(flat)
        planes = [flat[at].real, flat[at].imag] if flat.dtype.kind == 'c' else [flat[at]]
        planes = [(plane.astype(float) + 0.0).tolist() for plane in planes]
        yield name, dict(shape=x.shape, isSparse=is_sparse, at=at.tolist(), planes=planes)
    elif type(x) is np.ndarray and x.dtype.names and x.size == 1:
        for field in x.dtype.names:
            yield from walk(name + '.' + field, x[field].item())
def load(content):
    variables = scipy.io.loadmat(io.BytesIO(content))
    return dict(pair for name, x in variables.items() if not name.startswith('__') for pair in walk(name, x))
`;

/** A value by its nonzero entries and their row-major positions. */
function summarize(value, isSparse = value instanceof SparseMatrix) {
  const { shape, data, imag } = value.toDense?.() ?? value;
  const at = [];
  for (let p = 0; p < data.length; p++) if (data[p] || imag?.[p]) at.push(p);
  return { shape, isSparse, at, planes: (imag ? [data, imag] : [data]).map((plane) => at.map((p) => plane[p] + 0)) };
}

const load = (bytes) =>
  Object.fromEntries(entriesOf(bytes).flatMap(({ name, read }) => (read ? [[name, summarize(read())]] : [])));

test('each public file reads as in SciPy, and SciPy reads our copy of it', (context) => {
  const paths = ['pymor', 'scipy-io', 'slicot-mor']
    .map((folder) => publicData(context, folder))
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
    .filter((path) => path.endsWith('.mat') && !path.includes('testhdf5'));
  expect(paths.length).toBeGreaterThanOrEqual(25);
  const files = paths.map((path) => readFileSync(path));
  const flat = (name) => name.replaceAll('.', '_');
  const copyOf = (bytes) => {
    const numeric = entriesOf(bytes).filter(({ read }) => read);
    return encode(new Map(numeric.map(({ name, read }) => [flat(name), read()])), 'mat');
  };
  const pairs = files.map((bytes) => [bytes, copyOf(bytes)].map((file) => Buffer.from(file).toString('base64')));
  const script = `${LOAD}print(json.dumps([[load(base64.b64decode(file)) for file in pair] for pair in given]))`;
  runPython(context, script, pairs).forEach(([original, copy], k) => {
    expect(load(files[k]), paths[k]).toEqual(original);
    expect(copy, paths[k]).toEqual(Object.fromEntries(Object.entries(original).map(([name, x]) => [flat(name), x])));
  });
});

test("MATLAB's own format 7.3 is told apart", (context) => {
  const bytes = readFileSync(publicData(context, 'scipy-io/testhdf5_7.4_GLNX86.mat'));
  expectError(() => entriesOf(bytes), 'FORMAT', /format 7\.3.*'-v7'/);
});

test('what savemat writes reads as in loadmat', (context) => {
  const script = `${LOAD}
rng = np.random.default_rng(1)
S = scipy.sparse.random(40, 7, 0.2, random_state=1, format='csc')
old = dict(A=rng.normal(size=(37, 70)), Z=rng.normal(size=(2, 3)) * (1 + 2j), S=S, W=S * (2 - 1j), text='words')
new = dict(old, T=rng.normal(size=(3, 1, 4, 5)), empty=np.zeros((0, 3)), none=S * 0, L=S > 0.5, mask=old['A'] > 0)
new.update({t: rng.integers(0, 100, (2, 3)).astype(t) for t in 'i1 u1 i2 u2 i4 u4 i8 u8 f4 c8'.split()})
new.update(cell=np.array([1, 'a'], dtype=object), model=dict(old, inner=dict(B=np.eye(2))))
results = []
for variables, options in [(old, dict(format='4')), (new, {}), (new, dict(do_compression=True))]:
    file = io.BytesIO()
    scipy.io.savemat(file, variables, **options)
    results.append([base64.b64encode(file.getvalue()).decode(), load(file.getvalue())])
print(json.dumps(results))`;
  const results = runPython(context, script);
  expect(results.map(([, expected]) => Object.keys(expected).length)).toEqual([4, 24, 24]);
  for (const [file, expected] of results) expect(load(Buffer.from(file, 'base64'))).toEqual(expected);
});

test('loadmat reads what we write', (context) => {
  const dense = { A: random([33, 5], 1), T: random([2, 3, 1, 4], 2, true), empty: random([0, 3], 3) };
  const thin = {
    K: laplacian(4),
    S: sparse([2, 3], [1, 0, 1], [0, 2, 2], [{ re: 1, im: 2 }, 3, 4]),
    zero: sparse([3, 2], [], [], []),
  };
  const variables = Object.entries({ ...dense, ...thin });
  const file = Buffer.from(encode(new Map(variables), 'mat')).toString('base64');
  const found = runPython(context, `${LOAD}print(json.dumps(load(base64.b64decode(given))))`, file);
  expect(found).toEqual(Object.fromEntries(variables.map(([name, x]) => [name, summarize(x, name in thin)])));
});
