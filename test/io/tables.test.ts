import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { configure } from '../../src';
import { decode, encode } from '../../src/io';
import { expectError } from '../support';

function read(content, file = 'a.csv') {
  const notes = [];
  const rows = decode(content, { file, onNote: (note) => notes.push(note) }).toArray();
  return { rows, notes: notes.join('\n') };
}

const CLEAN = '1.5,-2.25,3\n4000.5,5,-0.125\n';
const ROWS = [
  [1.5, -2.25, 3],
  [4000.5, 5, -0.125],
];
const labelled = (...labels) => CLEAN.replace(/^(?=.)/gm, () => `${labels.shift()},`);

describe.each(['a.csv', 'a.tsv', 'A.TXT'])('text as people save it, in %s', (file) => {
  test.each([
    ['commas', CLEAN],
    ['tabs', CLEAN.replaceAll(',', '\t')],
    ['aligned columns', CLEAN.replaceAll(',', '   ').replace(/^/gm, '  ')],
    ['no-break spaces', CLEAN.replaceAll(',', '\u00a0')],
    ['semicolons', CLEAN.replaceAll(',', ';')],
    ['spaces after commas', CLEAN.replaceAll(',', ', ')],
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le').swap16()],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['no last line end', CLEAN.trimEnd()],
    ['blank lines', `\n${CLEAN.replaceAll('\n', '\n \n')}`],
    ['trailing separators', CLEAN.replaceAll('\n', ',,\n')],
    ['quotes', CLEAN.replace(/[^,\n]+/g, '"$&"')],
    ['comments', `# 1,2\n${CLEAN}% 3,4,5\n`],
    ['Fortran exponents', CLEAN.replace('1.5', '0.15D+01')],
    ['a Unicode minus', CLEAN.replaceAll('-', '\u2212')],
    ['a stated separator', `sep=|\n${CLEAN.replaceAll(',', '|')}`],
  ])('%s', (_, content) => expect(read(content, file)).toEqual({ rows: ROWS, notes: '' }));

  test.each([
    [CLEAN.replaceAll(',', ';').replaceAll('.', ','), /commas as decimal marks/],
    [CLEAN.replaceAll(',', '\t').replaceAll('.', ','), /commas as decimal marks/],
    [CLEAN.replace(/[^,\n]+/g, '"$&"').replaceAll('.', ','), /commas as decimal marks/],
    [`x,y,z\n${CLEAN}`, /skipped line 1 as a title or header: "x,y,z"/],
    [Buffer.from(`Größe,y,z\n${CLEAN}`, 'latin1'), /skipped line 1/],
    [`"x\n(m)","y, z",w\n${CLEAN}`, /as a title or header/],
    [`Run 7, May 2020\n\nx,y,z\n${CLEAN}`, /line 1 .*\n.*line 3/],
    [labelled('a', 'b'), /skipped column 1 as row labels, starting with "a"/],
    [`,0,1,2\n${labelled(0, 1)}`, /line 1 .*\n.*column 1/],
    [`,0,1,2\n${labelled(7, 3)}`, /line 1 .*\n.*column 1/],
    [`"","V1","V2","V3"\n${labelled('"1"', '"2"')}`, /line 1 .*\n.*column 1/],
    [`"V1" "V2" "V3"\n${labelled('"1"', '"2"').replaceAll(',', ' ')}`, /line 1 .*\n.*column 1/],
    [`${labelled('a', 'b')}% lost,1,2,3\n`, /skipped line 3 as a comment/],
    [labelled('', ''), /an empty column at the left/],
    [CLEAN.replace('\n', '\n,,\n'), /skipped line 2, with only empty cells/],
  ])('%j is read with a note', (content, note) => {
    const { rows, notes } = read(content, file);
    expect(rows).toEqual(ROWS);
    expect(notes).toMatch(note);
  });
});

describe('lines such as 1,5', () => {
  test('are two cells in a .csv file, with a note', () => {
    const { rows, notes } = read('1,5\n2,5\n');
    expect(rows.flat()).toEqual([1, 5, 2, 5]);
    expect(notes).toMatch(/^a\.csv, line 1, column 1: read "1,5" as separate cells, though it may be one number/);
  });

  test('are refused in other files', () => {
    expectError(() => read('1,5\n2,5\n', 'a.txt'), 'FORMAT', /a\.txt, line 1, column 1: "1,5" may be one number/);
  });

  test.each(['-0,5', '1,05', '3,14159', '1,5E-03', '12,000', '3'])('are refused beside %s', (line) => {
    expectError(() => read(`1,5\n${line}\n`), 'FORMAT', /line \d, column 1: .* may be one number/);
  });

  test('are settled by a stated separator', () => {
    expect(read('sep=;\n1,5\n2,5\n').rows).toEqual([[1.5], [2.5]]);
    expect(read('sep=,\n1,05\n', 'a.txt')).toEqual({ rows: [[1, 5]], notes: '' });
  });
});

test('complex cells are read as NumPy and MATLAB write them', () => {
  const row = [
    { re: 1, im: 0 },
    { re: 1e-3, im: -200 },
    { re: 0, im: 4 },
  ];
  expect(read('(1+0j) (1e-03-2e+02j) (0+4j)', 'a.txt').rows).toEqual([row]);
  expect(read('1,0.001-200i,4i').rows).toEqual([row]);
});

describe('mistakes', () => {
  test.each([
    ['1,x,3\n4,5,6', 1, 2, '"x" is not a number'],
    ['x,2,3\n4,5,6', 1, 1, '"x" is not a number'],
    ['l.5\n2\n3', 1, 1, '"l.5" is not a number'],
    ['NA,NA\n1.5,2', 1, 1, '"NA" is not a number'],
    ['1;2;3\n4,5,6\n7,8,9', 1, 1, '"1;2;3" is not a number'],
    ['1,2,3\r\n\r\n#N/A,5,6', 3, 1, '"#N/A" is not a number'],
    ...['#¡DIV/0!', '#¿NOMBRE?', '#ЗНАЧ!', '#VÆRDI!', '#V\ufffdRDI!', '#DĚLENÍ_NULOU!', '#Н/Д', '#N/B', '#I/T'].map(
      (error) => [`1;2\n${error};3\n4;5`, 2, 1, 'is not a number'],
    ),
    ['5 %\n6 %', 1, 2, 'percentage'],
    ['5 %;6 %\n7 %;8 %', 1, '[12]', '(percentage|not a number)'],
    ['5\u00a0%\t6\u00a0%\n7\u00a0%\t8\u00a0%', 1, '[12]', 'percentage'],
    ['\u200b1\n2\n3', 1, 1, 'invisible or unusual'],
    ['\u200e-1,2.5\n\u200e-3,4', 1, 1, 'invisible or unusual'],
    ['\ufffd1\n2\n3', 1, 1, 'invisible or unusual'],
    ['１,２\n3.5,4', 1, 1, 'invisible or unusual'],
    ['1,2,3\n4,5 kg,6', 2, 2, '"5 kg" is not a number'],
    ['1,2,3\n4,5,6\nTotal,7,9', 3, 1, '"Total" is not a number'],
    ['1,,3\n4,5,6', 1, 2, 'the cell is empty'],
    [',2,3\n4,5,6', 1, 1, 'the cell is empty'],
    ['1,2,\n4,5,6', 1, 3, 'the cell is empty'],
    ['1\t\t3\n4\t\t6', 1, 2, 'the cell is empty'],
    ['1.5\n""\n3', 2, 1, 'the cell is empty'],
    ['1,2,3\n4,5', 2, 3, 'the row ends'],
    ['x,y,z\n1,2\n3,4', 2, 3, 'the row ends'],
    ['1,2,3\n1,2,3\n4,5,6,7', 3, 4, '"7" lies outside columns 1 to 3'],
    ['1,"4,000.5"\n2,3', 1, 2, 'has thousands separators'],
    ['1;4.000,5\n2;3', 1, 2, 'has thousands separators'],
    ['1,"1,234"\n2,3', 1, 2, 'may be a decimal or 1234'],
    ['1;1.234\n2;3', 1, 2, 'may be a decimal or 1234'],
    ['1,5;2\n1.234;3', 2, 1, 'differ in their decimal mark'],
    ['1 000 2\n3 000 4', 1, 1, 'may be one number or two'],
    ['0,1,2\n1.5,2.5,3.5', 1, 1, 'may number the columns'],
    ['# type: sparse matrix\n1 1 5', 1, 1, 'Octave data'],
    ['\x01\x02\0\0', 1, 1, 'binary'],
  ])('%j', (text, line, column, problem) => {
    expectError(() => read(text), 'FORMAT', new RegExp(`^a\\.csv, line ${line}, column ${column}: .*${problem}`));
  });

  test.each(['NaN', '-inf', '1e999'])('%s is not finite', (word) => {
    expectError(() => read(`1.5,${word}\n2,3`), 'NOT_FINITE', /line 1, column 2/);
  });

  test('an empty file', () => void expectError(() => read('\n'), 'FORMAT', /a\.csv holds no numbers/));

  test('the memory limit holds', ({ onTestFinished }) => {
    onTestFinished(() => configure({ maxBytes: 2 ** 32 }));
    configure({ maxBytes: 40 });
    expectError(() => read(CLEAN), 'TOO_LARGE', /a\.csv/);
  });
});

describe.each(['csv', 'tsv', 'txt'])('writing %s', (format) => {
  const entries = [fc.double({ noNaN: true, noDefaultInfinity: true }), fc.nat(2), fc.integer({ min: -9, max: 1e6 })];
  const matrices = fc
    .tuple(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 4 }), fc.constantFrom(...entries))
    .chain(([m, n, entry]) => {
      const plane = fc.array(entry, { minLength: m * n, maxLength: m * n }).map((list) => Float64Array.from(list));
      return fc.record({ shape: fc.constant([m, n]), data: plane, imag: fc.oneof(fc.constant(undefined), plane) });
    });
  const comesBack = (matrix) => {
    const onNote = (note) => expect.fail(note);
    expect({ ...decode(encode(matrix, format), { format, onNote }) }).toEqual(matrix);
  };

  test('gives back every bit, with no note', () => fc.assert(fc.property(matrices, comesBack), { numRuns: 400 }));

  test.each([[[0, 1, 2]], [[1, 5]], [[1, 234, 567]], [[1, 234.5]], [[1.234]], [[1e21, 5]]])(
    'leaves no doubt of %j',
    (row) => {
      comesBack({ shape: [2, row.length], data: Float64Array.from([...row, ...row]) });
    },
  );

  test('refuses a cube', () => void expectError(() => encode([[[1]]], format), 'SHAPE', /1×1×1/));
});

test('a row of totals is read, and pointed out', () => {
  const { rows, notes } = read(labelled('first', 'Total'));
  expect(rows).toEqual(ROWS);
  expect(notes).toContain('read line 2, labelled "Total", as a row of the matrix');
});

test('comments stay comments, and one that may be a row is pointed out', () => {
  expect(read('#I/O test\n1 2 % row 1\n#3 4\n5 6 # 2\n', 'a.txt')).toEqual({
    rows: [
      [1, 2],
      [5, 6],
    ],
    notes: '',
  });
  expect(read('1;2\n#YOK;3\n4;5\n').notes).toContain('skipped line 2 as a comment');
});
