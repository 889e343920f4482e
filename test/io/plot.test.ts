import fc from 'fast-check';
import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { plotField, plotLines } from '../../src/io';
import { layLines } from '../../src/io/plot/lines';
import { linearScale, logScale, widen } from '../../src/io/plot/scale';
import { solvePoisson } from '../../src/pde';
import { expectError } from '../support';
import { runPython } from '../support/python';

const textOf = (bytes) => new TextDecoder().decode(bytes);
const labelsOf = (ticks) => ticks.map(({ label }) => label).filter(Boolean);
const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
const [DARKEST, BRIGHTEST] = [
  [0x44, 0x01, 0x54],
  [0xfd, 0xe7, 0x25],
];

/** The colour at shares of a field's width and height, counted from the bottom left. The SVG tells where the PNG has it. */
function fieldColours(values, options = {}) {
  const svg = textOf(plotField(values, { ...options, format: 'svg' }));
  const [left, top, width, height] = /<image x="(\d+)" y="(\d+)" width="(\d+)" height="(\d+)"/
    .exec(svg)
    .slice(1)
    .map((length) => 2 * Number(length));
  const png = decode(plotField(values, options), { checkCrc: true });
  return (x, y) => {
    const at = 3 * (Math.round(top + (1 - y) * height) * png.width + Math.round(left + x * width));
    return Array.from(png.data.subarray(at, at + 3));
  };
}

function expectColour(found, expected) {
  for (const c of [0, 1, 2]) expect(Math.abs(found[c] - expected[c])).toBeLessThan(10);
}

describe('fields', () => {
  test('the first index goes right and the second up', () => {
    const colourAt = fieldColours([
      [0, 0],
      [1, 0],
    ]);
    expectColour(colourAt(0.995, 0.005), BRIGHTEST);
    expectColour(colourAt(0.005, 0.995), DARKEST);
  });

  test('uneven nodes stand at their coordinates', () => {
    const ridge = [0, 1, 0].map((value) => [value, value]);
    const grid = [
      [0, 0.2, 1],
      [0, 1],
    ];
    expectColour(fieldColours(ridge, { grid })(0.2, 0.5), BRIGHTEST);
  });

  test('with both signs, zero is grey', () => {
    expectColour(fieldColours([[-1, 3]])(0.5, 0.25), [0xdd, 0xdd, 0xdd]);
  });
});

describe('lines', () => {
  test('a point lies at the ticks of its values', () => {
    const svg = textOf(plotLines([{ x: [0, 40, 100], y: [1, 1e-4, 1e-6] }], { format: 'svg', yScale: 'log' }));
    const tick = (label) => new RegExp(`translate\\(([\\d.]+),([\\d.]+)\\)[^>]*>${label}<`).exec(svg).map(Number);
    const [, x, y] = [...svg.matchAll(/cx="([\d.]+)" cy="([\d.]+)"/g)][1].map(Number);
    expect(x).toBeCloseTo(tick('40')[1], 1);
    expect(Math.abs(y - tick('1e−4')[2])).toBeLessThan(5);
  });

  test('a long series gives a small file, and keeps a single spike', () => {
    const y = new Float64Array(200_000).fill(1, 123_457, 123_458);
    const svg = textOf(plotLines([{ y }], { format: 'svg' }));
    expect(svg.length).toBeLessThan(100_000);
    const points = /points="([^"]*)" fill="none" stroke="#0072b2"/.exec(svg)[1].split(' ');
    expect(new Set(points.map((point) => point.split(',')[1])).size).toBe(2);
  });

  test('any finite values stay within the picture', () => {
    const scale = fc.constantFrom('linear', 'log');
    fc.assert(
      fc.property(fc.array(fc.tuple(finite, finite), { maxLength: 4 }), scale, scale, (pairs, xKind, yKind) => {
        const [x, y] = [0, 1].map((k) => Float64Array.from(pairs, (pair) => pair[k]));
        const captions = { title: '', xLabel: '', yLabel: '' };
        const { width, height, shapes } = layLines([{ x, y, label: '' }], xKind, yKind, captions);
        const points = shapes.flatMap((shape) => shape.points ?? [shape.at]);
        return points.every(([left, top]) => left >= 0 && left <= width && top >= 0 && top <= height);
      }),
      { numRuns: 500 },
    );
  });
});

test('ticks are round and distinct', () => {
  expect(labelsOf(linearScale([-0.1, 0.3]).ticks(4))).toEqual(['−0.1', '0.0', '0.1', '0.2', '0.3']);
  expect(labelsOf(logScale([1e-12, 1], 0).ticks(4))).toEqual(['1e−12', '1e−9', '1e−6', '1e−3', '1e0']);
  fc.assert(
    fc.property(finite, finite, (a, b) => {
      const labels = labelsOf(linearScale(widen([Math.min(a, b), Math.max(a, b)])).ticks(8));
      return labels.length >= 2 && labels.length <= 10 && new Set(labels).size === labels.length;
    }),
    { numRuns: 500 },
  );
});

test('text in an SVG stays text', (context) => {
  const marked = `</text><b a="1">&amp;'`;
  const options = { format: 'svg', title: marked, xLabel: 'a\0b\ud800c\uffff', yLabel: ']]><!--' };
  const svgs = [plotLines([{ y: [1, 2], label: marked }], options), plotField([[1]], options)].map(textOf);
  const script = `import xml.dom.minidom as dom
pages = [dom.parseString(svg.encode()) for svg in given]
print(json.dumps([[[e.tagName, e.firstChild and e.firstChild.nodeValue] for e in p.getElementsByTagName('*')] for p in pages]))`;
  for (const elements of runPython(context, script, svgs)) {
    expect(elements.filter(([tag]) => !/^(svg|rect|image|text|circle|polyline)$/.test(tag))).toEqual([]);
    expect(elements.map(([, text]) => text)).toEqual(expect.arrayContaining([marked, 'a b c ', ']]><!--']));
  }
});

test.each([
  ['SHAPE', /must be a real matrix/, () => plotField([1, 2])],
  ['SHAPE', /nothing to plot/, () => plotField([[]])],
  ['SHAPE', /complex/, () => plotField([[{ re: 1, im: 1 }]])],
  ['NOT_FINITE', /values/, () => plotField([[Number.NaN]])],
  ['OPTION', /must ascend/, () => plotField([[1, 2]], { grid: [[0], [1, 0]] })],
  ['OPTION', /format/, () => plotField([[1]], { format: 'gif' })],
  ['OPTION', /title/, () => plotLines([], { title: 1 })],
  ['OPTION', /series/, () => plotLines([1, 2])],
  ['SHAPE', /1 coordinate for 2/, () => plotLines([{ x: [1], y: [1, 2] }])],
  ['NOT_FINITE', /series\[0\]\.y/, () => plotLines([{ y: [Infinity] }])],
])('%s: %s', (code, message, plot) => {
  expect(plot).toThrow(expect.objectContaining({ code, message: expect.stringMatching(message) }));
});

test('a spectral field on its uneven nodes looks like its exact values on an even grid', () => {
  const exact = (x, y) => Math.exp(x) * Math.sin(y);
  const domain = [
    [0, 1],
    [0, 1.5],
  ];
  const { u } = solvePoisson({ domain, boundary: exact, n: 30 });
  const grid = domain.map(([, b]) => Array.from({ length: 61 }, (_, i) => (b * i) / 60));
  const drawn = fieldColours(u.values, { grid: u.grid });
  const expected = fieldColours(
    grid[0].map((x) => grid[1].map((y) => exact(x, y))),
    { grid },
  );
  const shares = [0.01, 0.2, 0.5, 0.8, 0.99];
  for (const x of shares) for (const y of shares) expectColour(drawn(x, y), expected(x, y));
});

test('a range fixes the colours, and values beyond it take those of its ends', () => {
  const picture = (corner, options) =>
    Buffer.from(
      plotField(
        [
          [corner, 1],
          [0.5, 0],
        ],
        options,
      ),
    );
  expect(picture(1e308, { range: [0, 1] }).equals(picture(1))).toBe(true);
  expect(picture(1, { range: [0, 2] }).equals(picture(1))).toBe(false);
  expectError(() => picture(1, { range: [1, 1] }), 'OPTION', /range must be \[low, high\]/);
});
