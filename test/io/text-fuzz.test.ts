import { expect, test } from 'vitest';
import { decode } from '../../src/io';
import { fuzz } from '../support/fuzz';

test.each([
  ['mtx', '%%MatrixMarket matrix array real skew-symmetric\n3 3\n1.5\n-2e3\n3\n'],
  ['mtx', '%%MatrixMarket matrix coordinate complex general\n% c\n30 30 2\n1 1 1 0\n30 2 0.5 -1e-3\n'],
  ['csv', 'Title\n,0,1,2\n0,1.5,"2",3e1\n1,4,5,-6\n'],
  ['csv', 'sep=;\r\n"x";"y"\r\n1,5;2\r\n3;4,25\r\n'],
  ['tsv', Buffer.from('\ufeffa\t1.5\t2\nb\t3\t\u22124\n', 'utf16le')],
  ['txt', '# c\n (1+2j) 1.0D+00\n 3 4i\n'],
  ['json', '[[1.5,-2e3],[{"re":1,"im":2},4]]'],
  ['json', '{"t":"a\\n","A":{"shape":[3,30],"rows":[0,2],"cols":[1,29],"values":[1,2.5]}}'],
  ['json', '{"shape":[2,1],"data":[1,2],"imag":[3,4]}'],
] as const)('damaged %s gives a value or a KronsolveError (%#)', (format, sample) => {
  const { values, errors } = fuzz(sample, (bytes) => decode(bytes, { format }), { cases: 600 });
  expect(values.length).toBeGreaterThan(0);
  expect(errors).toBeGreaterThan(0);
});
