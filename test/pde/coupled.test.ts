import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { threeFieldErrors, twelveFieldErrors } from '../../bench/lib/coupled.mjs';
import { configure, diagonal } from '../../src';
import { limits } from '../../src/core/limits';
import { planCoupled, solveCoupled, solvePoisson } from '../../src/pde';
import { expectError, onEveryBackend } from '../support';
import { errorsOf, manufacturedSystem } from './coupled-problems';
import { largest, PAIRINGS } from './problems';

const { PI, abs, atan, cos, exp, sin } = Math;
const METHODS = ['full', 'partial'];
const LINE = [[0, 1]];
const BOX = [
  [0, 1],
  [0, 2],
];
const FREE = [{ neumann: 0 }, { neumann: 0 }];
const FIXED = [{ dirichlet: 0 }, { dirichlet: 0 }];
const I = [
  [1, 0],
  [0, 1],
];

/** No two of these commute, so no change of fields uncouples the system. */
const A = [
  [2, -1],
  [3, 1],
];
const BS = [
  [
    [1, 0.3],
    [-0.2, 2],
  ],
  [
    [1.5, -0.4],
    [0.1, 0.7],
  ],
  [
    [1, 0],
    [0.5, 1],
  ],
];

function solveManufactured(pairings, options = {}, reaction = A, diffusion = BS) {
  const { problem, exact } = manufacturedSystem(pairings, reaction, diffusion.slice(0, pairings[0].length));
  const result = solveCoupled({ ...problem, ...options });
  return { ...result, ...errorsOf(result.u, problem.domain, exact), problem, exact };
}

function expectExact(pairings, expectedMethod, ...rest) {
  const { error, residual, errorEstimate, method, nullity, warnings } = solveManufactured(pairings, ...rest);
  expect(error, pairings.join(' and ')).toBeLessThan(1e-11);
  expect(Math.max(residual, errorEstimate)).toBeLessThan(1e-12);
  expect([method, nullity, warnings]).toEqual([expectedMethod, 0, []]);
}

describe('manufactured solutions, with no n', () => {
  // Each method meets every pairing alone, and on either axis of a rectangle.
  it.each(PAIRINGS)('hold to 1e-11 for %s, by both methods', (first) => {
    for (const [j, method] of METHODS.entries()) {
      const second = PAIRINGS[(PAIRINGS.indexOf(first) + 3 + 4 * j) % PAIRINGS.length];
      for (const pairings of [[first], [first, second]]) expectExact([pairings, pairings], method, { method });
    }
  });

  it.each([
    ['full', 'SS NN RR', 'SS NN RR'],
    ['partial', 'DD', 'NN'],
    ['partial', 'NR', 'SD'],
    ['partial', 'DR P', 'RN P'],
    ['partial', 'RR DD', 'RR ND'],
    ['partial', 'DN RD P', 'DN NN P'],
  ])('hold by the %s method for fields with %s and %s', (method, ...fields) => {
    expectExact(
      fields.map((field) => field.split(' ')),
      method,
    );
  });

  it.each([
    ['DN', 'DN'],
    ['P', 'P'],
    ['DD', 'NR'],
  ])('hold with coefficients that vary along an axis with %s and %s', (one, other) => {
    const reaction = [
      [(x) => 2 + sin(2 * PI * x), -1],
      [3, (x) => exp(cos(2 * PI * x))],
    ];
    const diffusion = [
      [
        [(x) => 2 + cos(2 * PI * x), 0.3],
        [-0.2, 2],
      ],
      [
        [1.5, -0.4],
        [(x) => sin(2 * PI * x) / 9, 0.7],
      ],
    ];
    expectExact(
      [
        [one, 'RN'],
        [other, 'RN'],
      ],
      'partial',
      {},
      reaction,
      diffusion,
    );
  });

  it.each([1e-200, 1e200])('hold for equations scaled by %d', (scale) => {
    const scaled = (matrix) => matrix.map((row) => row.map((entry) => scale * entry));
    expectExact([['DN'], ['DN']], 'full', {}, scaled(A), BS.map(scaled));
  });

  it('hold for a field that does not diffuse, with a warning', () => {
    const b = [
      [1, 0],
      [0, 0],
    ];
    const { error, warnings } = solveManufactured(
      [
        ['DD', 'NR'],
        ['DD', 'NR'],
      ],
      {},
      A,
      [b, b],
    );
    expect(error).toBeLessThan(1e-11);
    expect(warnings).toEqual([expect.stringMatching(/diffusion of axis 1 is singular/)]);
  });
});

onEveryBackend('a coupled system', () => {
  it('is solved by both methods', () => {
    for (const method of METHODS)
      expectExact(
        [
          ['DR', 'NN'],
          ['DR', 'NN'],
        ],
        method,
        { method, n: 22 },
      );
  });
});

describe('at any size', () => {
  const axis = fc.tuple(fc.constantFrom(...PAIRINGS), fc.integer({ min: 1, max: 9 }));
  const axes = fc.array(axis, { minLength: 1, maxLength: 3 });
  const difference = (one, other) => largest(one.values.data.map((value, at) => value - other.values.data[at]));

  it('both methods give the same fields', () => {
    const agree = (list) => {
      const [pairings, n] = [0, 1].map((part) => list.map((entry) => entry[part]));
      const [full, partial] = METHODS.map((method) => solveManufactured([pairings, pairings], { method, n }).u);
      for (const r of [0, 1]) expect(difference(full[r], partial[r])).toBeLessThan(1e-11);
    };
    fc.assert(fc.property(axes, agree), { numRuns: 10 });
  });

  it('one field is that of solvePoisson', () => {
    const agree = (list) => {
      const [pairings, n] = [0, 1].map((part) => list.map((entry) => entry[part]));
      const { u, problem } = solveManufactured([pairings], { n }, [[3]], [[[1]], [[1]], [[1]]]);
      const single = solvePoisson({
        domain: problem.domain,
        f: problem.f[0],
        boundary: problem.boundary[0],
        shift: 3,
        n,
      });
      expect(difference(u[0], single.u)).toBeLessThan(1e-11);
    };
    fc.assert(fc.property(axes, agree), { numRuns: 10 });
  });
});

describe('the tables of Chen and Shen', () => {
  it('Table 1, at N = 32', () => {
    expect(Math.max(...twelveFieldErrors(planCoupled, 32)) / 14.0).toBeCloseTo(1, 1);
  });

  it.each(METHODS)('Table 2, by the %s method', (method) => {
    const digits = (N) => threeFieldErrors(planCoupled, N, method).map((error) => Number(error.toPrecision(3)));
    expect(digits(32)).toEqual([1.57, 2.45, 1.57]);
    expect(digits(64)).toEqual([6.07e-8, 2.84e-9, 6.07e-8]);
  });
});

describe.each(METHODS)('a singular system, by the %s method,', (method) => {
  const reaction = [
    [1, -1],
    [-2, 2],
  ];

  it('has the solution of least norm', () => {
    const { u, nullity, warnings, problem, exact } = solveManufactured(
      [
        ['NN', 'P'],
        ['NN', 'P'],
      ],
      { method },
      reaction,
    );
    const offset = u[0].evaluate([1, 0]) - exact[0](1, 0);
    const shifted = exact.map((field) => (x, y) => field(x, y) + offset);
    expect(errorsOf(u, problem.domain, shifted).error).toBeLessThan(1e-11);
    expect(u[0].integral() + u[1].integral()).toBeCloseTo(0, 12);
    expect([nullity, warnings]).toEqual([1, [expect.stringMatching(/least norm/)]]);
  });

  it('has it at a resonance with Dirichlet data too', () => {
    const { u, nullity } = solveCoupled({ domain: LINE, reaction: diagonal([-4 * PI ** 2, 0]), boundary: 1, method });
    expect(errorsOf(u, LINE, [(x) => cos(2 * PI * x), () => 1]).error).toBeLessThan(1e-12);
    expect(nullity).toBe(1);
  });

  it('refuses data that are incompatible, however slightly', () => {
    const refuse = (problem) => expectError(() => solveCoupled({ ...problem, method }), 'SINGULAR', /incompatible/);
    refuse({ domain: BOX, boundary: [FREE, FREE], reaction, f: [1, 1] });
    refuse({ domain: LINE, boundary: [FREE], f: [(x) => cos(PI * x) + 1e-8, 0] });
    refuse({ domain: BOX, reaction: -1.25 * PI ** 2, f: [1, 0] });
  });

  it('refuses a missing equation', () => {
    const problem = { domain: BOX, diffusion: diagonal([1, 0]), f: [1, 0], method };
    expectError(() => solveCoupled(problem), 'SINGULAR', /infinitely many/);
  });
});

describe('a singular system whose coefficients are not yet resolved', () => {
  const flux = 5 * atan(5);
  const problemWith = (excess) => ({
    domain: [[-1, 1]],
    diffusion: (x) => 0.04 + x * x,
    f: [-1],
    boundary: [[{ neumann: flux + excess }, { neumann: flux }]],
  });

  it('is not taken for incompatible', () => {
    const { u, nullity } = solveCoupled(problemWith(0));
    expect(u[0].derivative(0).evaluate([0.3])).toBeCloseTo(5 * atan(1.5), 10);
    expect(nullity).toBe(1);
  });

  it('is refused if it is', () => {
    expectError(() => solveCoupled(problemWith(1e-6)), 'SINGULAR', /incompatible/);
  });
});

describe('the error estimate', () => {
  it.each(METHODS)('is near the error of a kink, by the %s method', (method) => {
    const exact = [(x) => abs(x - 0.2) ** 3, (x) => x];
    const f = [(x) => 2 * exact[0](x) - 6 * abs(x - 0.2) - x, (x) => 3 * exact[0](x) + x];
    const { u, errorEstimate } = solveCoupled({ domain: LINE, reaction: A, f, boundary: exact, tol: 1e-3, method });
    const { relative } = errorsOf(u, LINE, exact, 200);
    expect(errorEstimate).toBeGreaterThan(relative / 2);
    expect(errorEstimate).toBeLessThan(100 * relative);
  });

  it.each([
    [
      'a near resonance',
      'DD',
      [
        [-(PI ** 2) * (1 + 1e-10), 1],
        [0, 1],
      ],
      I,
    ],
    [
      'a reaction that barely fixes the mean',
      'NN',
      [
        [1e-9, 0],
        [0, 1],
      ],
      I,
    ],
    [
      'a fast exchange',
      'DN',
      [
        [1e9, -1e9],
        [-1e9, 1e9],
      ],
      BS[0],
    ],
    [
      'a jump in the diffusion',
      'DN',
      A,
      [
        [(x) => (x < 1.1 ? 1 : 3), 0],
        [0, 1],
      ],
    ],
  ])('covers %s', (_, pairing, reaction, b) => {
    const options = { allowUnconverged: true, maxN: 80 };
    const { relative, errorEstimate, converged } = solveManufactured([[pairing], [pairing]], options, reaction, [b]);
    expect(errorEstimate).toBeGreaterThan(relative);
    expect(converged).toBe(false);
  });

  it('ends in an error that carries the fields', () => {
    const problem = { domain: LINE, f: [(x) => Math.sign(x - 0.5), 2], maxN: 70 };
    const { result } = expectError(() => solveCoupled(problem), 'NO_CONVERGENCE', /cap/);
    expect(result.u[1].evaluate([0.5])).toBeCloseTo(0.25, 12);
  });
});

describe('a plan', () => {
  it('takes values on its grid, leaves them alone, and keeps its results apart', () => {
    const { problem, exact } = manufacturedSystem([['DR'], ['NN']], A, [BS[0]]);
    const plan = planCoupled({ ...problem, f: undefined, n: 20 });
    const values = problem.f.map((f) => plan.grid[0].map((x) => f(x)));
    const before = structuredClone(values);
    const first = plan.solve(values, { check: false });
    plan.solve([5, 6]);
    expect(errorsOf(first.u, problem.domain, exact).error).toBeLessThan(1e-12);
    expect([first.residual, plan.method, values]).toEqual([undefined, 'partial', before]);
    expect(solveCoupled({ ...problem, f: values }).n).toEqual([20]);
  });

  it('factors anew in each solve where the factors would not fit', () => {
    const problem = { domain: BOX, reaction: A, diffusion: BS[0], f: [1, (x, y) => x * y], n: 100 };
    const solve = () => solveCoupled(problem).u[1].values.data;
    const [kept, { maxBytes }] = [solve(), limits];
    configure({ maxBytes: 2 ** 20 });
    try {
      expect(solve()).toEqual(kept);
    } finally {
      configure({ maxBytes });
    }
  });

  it('refuses what does not fit it', () => {
    const problem = { domain: LINE, reaction: A };
    expectError(() => planCoupled(problem).solve([[1, 2, 3], 0]), 'OPTION', /needs a plan with n/);
    expectError(() => planCoupled({ ...problem, n: 4 }).solve([0, [1, 2, 3]]), 'SHAPE', /f\[1\]/);
    expectError(() => planCoupled({ ...problem, n: 4 }).solve([0]), 'SHAPE', /2 fields, but f is for 1/);
  });
});

it.each([
  [{ f: undefined }, 'SHAPE', /number of fields is unknown/],
  [{ f: () => 1 }, 'OPTION', /f must be an array/],
  [{ f: [] }, 'SHAPE', /at least one field/],
  [{ reaction: [[1]] }, 'SHAPE', /reaction is for 1 field, but f is for 2/],
  [{ diffusion: [1, 2] }, 'SHAPE', /square matrix.*diagonal/],
  [{ diffusion: BS }, 'SHAPE', /3 matrices, but domain has 2 axes/],
  [
    {
      reaction: [
        [1, (x) => Math.log(x - 0.5)],
        [0, 1],
      ],
    },
    'NOT_FINITE',
    /reaction\[0\]\[1\] returned NaN at/,
  ],
  [{ f: [1, () => NaN] }, 'NOT_FINITE', /f\[1\] returned NaN at/],
  [{ boundary: [0, null] }, 'OPTION', /boundary\[1\]/],
  [{ boundary: [0, [FREE, FREE]] }, 'OPTION', /one axis only/],
  [{ boundary: [0, ['periodic', FIXED]] }, 'OPTION', /periodic for all fields or for none/],
  [{ boundary: [0, [FREE, FIXED]], method: 'full' }, 'OPTION', /'full' cannot be used.*axis 0/],
  [{ reaction: (x, y) => x * y }, 'OPTION', /one axis only/],
  [{ diffusion: (x) => x - 0.3 }, 'SINGULAR', /axis 0 must be invertible.*near 0\.3/],
  [{ diffusion: 1e-300, f: [1e300, 0] }, 'NOT_FINITE', /overflows/],
  [{ diffusion: 1e300, f: [1e-300, 0] }, 'NOT_FINITE', /underflows/],
  [{ shift: 1 }, 'OPTION', /shift/],
])('bad input %# gets a clear error', (change, code, message) => {
  expectError(() => solveCoupled({ domain: BOX, f: [1, 1], ...change }), code, message);
});

describe('a diffusion that dips between the nodes', () => {
  const dipping = (inside) => ({
    domain: LINE,
    diffusion: (x) => (abs(x - 0.37) < 1.5e-3 ? inside : 1),
    f: [1],
    n: 20,
  });

  it('shows in the estimate by what it does to u', () => {
    const { u, errorEstimate } = solveCoupled(dipping(1e-3));
    // The dip acts as a point load of 3.
    const exact = 0.37 * 0.63 * (0.5 + 3);
    expect(errorEstimate).toBeGreaterThan(1 - u[0].evaluate([0.37]) / exact);
  });

  it('is refused if it changes sign', () => {
    expectError(() => solveCoupled(dipping(-1)), 'SINGULAR', /singular near 0\.36/);
  });
});

it("takes 'periodic' for a field as well as for an axis", () => {
  const problem = { domain: LINE, reaction: 2, f: [2, 4], n: 4 };
  const { u } = solveCoupled({ ...problem, boundary: ['periodic', 'periodic'] });
  expect(u[1].evaluate([0])).toBeCloseTo(2, 14);
  expectError(
    () => solveCoupled({ ...problem, boundary: ['periodic', { neumann: 0 }] }),
    'OPTION',
    /all fields or for none/,
  );
});
