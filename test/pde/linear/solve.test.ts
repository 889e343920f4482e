import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { solveLinearPde, solvePoisson } from '../../../src/pde';
import { DOMAIN, PAIRINGS, manufactured as product } from '../problems';
import { along, laplacian, largestError, manufactured } from './manufactured';

const { PI, sin, exp } = Math;
const term = (coefficient, ...derivative) => ({ coefficient, derivative });
const SQUARE = [
  [0, 1],
  [0, 1],
];
const ZERO = { dirichlet: 0 };

function solveKnown(terms, kinds = undefined, options = {}) {
  const { problem, exact } = manufactured(DOMAIN.slice(0, terms[0].derivative.length), terms, kinds);
  const result = solveLinearPde({ ...problem, ...options });
  return { ...result, error: largestError(result.u, exact, problem.domain) };
}

function failure(problem) {
  try {
    solveLinearPde({ domain: SQUARE, terms: laplacian(2), f: 1, ...problem });
  } catch (error) {
    return error;
  }
  throw new Error('it was solved');
}

const GENERAL = [
  term((x, y) => -2 - sin(x * y), 2, 0),
  term((x, y) => -1 - (x * y) ** 2, 0, 2),
  term(0.4, 1, 1),
  term((x, y) => x + y, 1, 0),
  term((x, y) => exp(x * y), 0, 0),
];

describe('manufactured solutions, with no n', () => {
  const boxes = PAIRINGS.flatMap((pairing, i) => [[pairing], [pairing, PAIRINGS[(i + 3) % 10]]]);
  it.each([...boxes, ['DN', 'P', 'RR'], ['NN', 'RD', 'NR']].map((pairings) => [pairings]))(
    'meets 1e-11 for %j',
    (pairings) => {
      const { problem, exact } = product(pairings, 1.5);
      const { domain, f, boundary } = problem;
      const terms = [...laplacian(domain.length), { coefficient: 1.5, derivative: along(domain.length, 0, 0) }];
      const { u, method, residual } = solveLinearPde({ domain, terms, f, boundary });
      expect(method).toBe('direct');
      expect(residual).toBeLessThan(1e-13);
      expect(largestError(u, exact, domain)).toBeLessThan(1e-11);
    },
  );

  it.each(PAIRINGS)('meets 1e-11 by GMRES with %s across', (pairing) => {
    const periodic = [term((x, y) => -2 - y * sin(2 * PI * x), 2, 0), term(-1, 0, 2), term(0.4, 1, 1), term(1, 0, 0)];
    const { error, method } =
      pairing === 'P'
        ? solveKnown(periodic, ['periodic', ['R', 'N']])
        : solveKnown(GENERAL, [[...pairing], [...pairing].reverse()]);
    expect(method).toBe('gmres');
    expect(error).toBeLessThan(1e-11);
  });

  it.each([
    ['first order', [term(1, 1), term((x) => x, 0)], [['D', '']]],
    ['third order', [term(1, 3), term((x) => x, 0)], [['DN', 'D']]],
    ['a cantilever', [term(1, 4)], [['DN', '23']]],
    [
      'a plate',
      [term(1, 4, 0), term(2, 2, 2), term(1, 0, 4)],
      [
        ['DN', 'DN'],
        ['D2', 'DN'],
      ],
    ],
    [
      'heat in space-time',
      [term(-1, 2, 0), term(1, 0, 1)],
      [
        ['N', 'R'],
        ['D', ''],
      ],
    ],
    ['transport', [term(1, 1, 0), term(1, 0, 1)], ['periodic', ['D', '']]],
    ['indefinite Helmholtz', [...laplacian(2), term((x, y) => -200 - 30 * x * y, 0, 0)], undefined],
  ])('solves %s', (_, terms, kinds) => {
    expect(solveKnown(terms, kinds).error).toBeLessThan(1e-11);
  });

  it('solves directly what a common factor makes Laplace-like', () => {
    const { method, error } = solveKnown(laplacian(2, (x, y) => -2 - sin(x * y)));
    expect(method).toBe('direct');
    expect(error).toBeLessThan(1e-12);
  });

  it('solves diffusion with a product for its coefficient directly', () => {
    const a = (x, y) => (1 + x * x) * exp(y);
    const { method, error } = solveKnown([...laplacian(2, a), term((x, y) => 2 * x * exp(y), 1, 0), term(a, 0, 1)]);
    expect(method).toBe('direct');
    expect(error).toBeLessThan(1e-12);
  });

  it('solves random equations on odd shapes', () => {
    const size = fc.integer({ min: 18, max: 27 });
    const share = fc.integer({ min: -9, max: 9 }).map((i) => i / 10);
    const side = fc.constantFrom('D', 'N', 'R');
    const ends = fc.tuple(side, side);
    const property = fc.property(fc.tuple(size, size), fc.tuple(ends, ends), share, share, (n, kinds, a, b) => {
      const terms = [
        term((x, y) => a * x * y - 2, 2, 0),
        term(-1, 0, 2),
        term(b, 1, 1),
        term(3 * a, 0, 1),
        term(2, 0, 0),
      ];
      expect(solveKnown(terms, kinds, { n }).error).toBeLessThan(1e-11);
    });
    fc.assert(property, { seed: 8, numRuns: 5 });
  });

  it('takes values on the grid, and leaves them alone', () => {
    const { u: first } = solveKnown(GENERAL, undefined, { n: [20, 22] });
    const given = first.values.data.slice();
    const terms = [...laplacian(2), term(first.values, 0, 0)];
    const { u, n } = solveLinearPde({ domain: DOMAIN.slice(0, 2), terms, f: first.values, boundary: 1 });
    expect(n).toEqual([20, 22]);
    expect(largestError(u, () => 1, DOMAIN.slice(0, 2))).toBeLessThan(1e-13);
    expect(first.values.data).toEqual(given);
  });
});

describe('the error estimate', () => {
  it('is near the true error for a kink', () => {
    const exact = (x) => (1 - Math.abs(x) ** 3) / 6;
    const { code, result } = failure({ domain: [[-1, 1]], terms: laplacian(1), f: Math.abs, maxN: 100 });
    const error = largestError(result.u, exact, [[-1, 1]], 50) / 0.13;
    expect(code).toBe('NO_CONVERGENCE');
    expect(result.errorEstimate / error).toBeGreaterThan(0.2);
    expect(result.errorEstimate / error).toBeLessThan(30);
  });

  it('is near the true error where conditions on derivatives clash at a corner', () => {
    const boundary = [
      [{ robin: [3, 1, 1] }, { neumann: 0 }],
      [{ robin: [1, 1, 0] }, { neumann: 0 }],
    ];
    const points = Array.from({ length: 40 }, (_, i) => (i + 0.5) / 40);
    const { u, errorEstimate } = solveLinearPde({ domain: SQUARE, terms: laplacian(2), boundary, n: 20 });
    const [found, exact] = [u, solvePoisson({ domain: SQUARE, boundary, n: 80 }).u].map(
      (field) => field.sample([points, points]).data,
    );
    const error = Math.hypot(...found.map((value, at) => value - exact[at])) / Math.hypot(...exact);
    expect(errorEstimate / error).toBeGreaterThan(0.3);
    expect(errorEstimate / error).toBeLessThan(3);
  });

  it('counts a narrow source where the coefficient is a millionth of its greatest', () => {
    const width = 5e-4;
    const exact = (x) => x * x + 5 * width * Math.sqrt(PI) * Math.abs(x - 0.2137);
    const { u, errorEstimate } = solveLinearPde({
      domain: [[0, 1]],
      terms: [term((x) => exp(14 * x), 2)],
      f: (x) => exp(14 * x) * (2 + 10 * exp(-(((x - 0.2137) / width) ** 2))),
      boundary: exact,
      n: 72,
    });
    expect(errorEstimate).toBeGreaterThan(largestError(u, exact, [[0, 1]]));
  });

  it('trusts no digit at a resonance that a small n misses', () => {
    const terms = [...laplacian(2), term(-2 * PI ** 2, 0, 0)];
    const { errorEstimate, warnings } = solveLinearPde({ domain: SQUARE, terms, f: 1, n: 6 });
    expect(errorEstimate).toBeGreaterThan(0.1);
    expect(warnings[0]).toMatch(/no correct digit/);
  });
});

describe('free solutions that u does not show', () => {
  const hinged = (bending) => [{ dirichlet: exp }, { derivative: [2, bending] }];
  const domain = [[0, 1]];

  it('include the waves of a compressed beam near buckling', () => {
    const k = 60 * PI + 1e-4;
    const { u } = solveLinearPde({
      domain,
      terms: [term(1, 4), term(k * k, 2)],
      f: (x) => (1 + k * k) * exp(x),
      boundary: [[hinged(1.001), hinged(exp)]],
      tol: 1e-6,
    });
    const exact = (x) => exp(x) + (1e-3 / k ** 2) * (1 - x - sin(k * (1 - x)) / sin(k));
    expect(largestError(u, exact, domain)).toBeLessThan(1e-8);
  });

  it('include the short waves that a mixed derivative allows', () => {
    const terms = [term(1, 2, 0), term(1, 0, 2), term(1.98, 1, 1), term(2.01 * PI ** 2, 0, 0)];
    expect(solveLinearPde({ domain: SQUARE, terms, f: 1, boundary: 'periodic', n: 7 }).errorEstimate).toBe(1);
  });

  it.each([
    ['a resonance of third order', [term(1, 3), term((100 * PI) ** 2, 1)], [[ZERO, { neumann: 0 }], ZERO]],
    ['growth from an initial value', [term(1, 1), term(-1000, 0)], [ZERO, null]],
    ['growth from two', [term(1, 2), term(-1e6, 0)], [[ZERO, { neumann: 0 }], null]],
    ['a flow that enters through a Neumann side', [term(-3e-4, 2), term(1, 1)], [{ neumann: 0 }, ZERO]],
  ])('make %s singular', (_, terms, sides) => {
    const f = (x) => exp(-200 * (x - 0.5) ** 2);
    expect(failure({ domain, terms, f, boundary: [sides] }).code).toBe('SINGULAR');
  });

  it('need no resolving where they decay', () => {
    const boundary = [[{ dirichlet: exp }, { neumann: exp }]];
    const { u, n } = solveLinearPde({ domain, terms: [term(-1e-8, 2), term(1, 1), term(1e-8, 0)], f: exp, boundary });
    expect(largestError(u, exp, domain)).toBeLessThan(1e-13);
    expect(n[0]).toBeLessThan(100);
  });
});

describe('a flow along a periodic axis', () => {
  it.each([
    ['turn in time', (_, t) => 2 * t - 1, (x, t) => x + t - t * t],
    ['stop at points', (x) => sin(x), (x, t) => 2 * Math.atan(Math.tan(x / 2) * exp(-t))],
    ['be still', () => 0, (x) => x],
  ])('may %s', (_, speed, origin) => {
    const domain = [
      [0, 2 * PI],
      [0, 1],
    ];
    const boundary = ['periodic', [{ dirichlet: (x) => sin(x) }, null]];
    const { u } = solveLinearPde({ domain, terms: [term(1, 0, 1), term(speed, 1, 0)], boundary });
    expect(largestError(u, (x, t) => sin(origin(x, t)), domain)).toBeLessThan(1e-12);
  });
});

describe('refusals', () => {
  const lowest = (x, y) => sin(PI * x) * sin(PI * y);
  const insulated = [{ neumann: 0 }, { neumann: 0 }];
  it.each([
    ['a resonance', { terms: [...laplacian(2), term(-2 * PI ** 2, 0, 0)] }],
    ['one that f does not excite', { terms: [...laplacian(2), term(-5 * PI ** 2, 0, 0)], f: lowest }],
    ['one of waves shorter than u needs', { terms: [...laplacian(2), term(-901 * PI ** 2, 0, 0)], f: lowest }],
    [
      'one that is not separable',
      { terms: [term((x, y) => 1 + x * y, 2, 0), term(1, 0, 2), term((x, y) => (2 + x * y) * PI ** 2, 0, 0)] },
    ],
    ['a floating problem', { boundary: [insulated, 'periodic'] }],
    ['a Robin side that admits a line', { boundary: [[ZERO, { robin: [-1, 1, 0] }], insulated] }],
  ])('finds %s singular', (_, problem) => {
    expect(failure(problem).code).toBe('SINGULAR');
  });

  it.each([
    [{ terms: [term(1, 2, 0), term(-1, 0, 2)] }, /not elliptic/],
    [{ terms: [...laplacian(2), term(3, 1, 1)] }, /not elliptic at/],
    [{ terms: [term((x) => x - 0.4, 2, 0), term(1, 0, 2)] }, /opposite signs/],
    [
      {
        terms: [term(1, 2, 0), term(1, 0, 1)],
        boundary: [
          [ZERO, ZERO],
          [ZERO, null],
        ],
      },
      /backward in time/,
    ],
    [
      {
        boundary: [
          [[ZERO, { neumann: 0 }], null],
          [ZERO, ZERO],
        ],
      },
      /on each side/,
    ],
    [{ terms: [term(1, 4, 0), term(1, 0, 4)] }, /order 4/],
    [{ terms: [term(1, 5, 0), term(1, 0, 2)] }, /terms\[0\]\.derivative\[0\]/],
    [{ terms: [term(1, 2, 0)] }, /no derivative along axis 1/],
    [{ terms: [] }, /terms/],
  ])('explains an ill-posed problem, %#', (problem, message) => {
    expect(failure(problem)).toMatchObject({ code: 'OPTION', message: expect.stringMatching(message) });
  });

  it('says where a function returns NaN', () => {
    const broken = (x) => Math.sqrt(x - 0.5);
    expect(failure({ terms: [...laplacian(2), term(broken, 0, 0)] }).message).toBe(
      'terms[2].coefficient returned NaN at (0, 0)',
    );
    expect(failure({ f: broken }).message).toBe('f returned NaN at (0, 0)');
    expect(failure({ boundary: broken }).message).toMatch(/boundary returned NaN at \(0, 0\)/);
  });

  it('does not return what GMRES left unfinished, even for a given n', () => {
    const { code, result } = failure({ terms: GENERAL, n: 12, maxIterations: 2 });
    expect([code, result.converged]).toEqual(['NO_CONVERGENCE', false]);
  });
});
