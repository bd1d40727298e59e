// `cover` and `correlate` replace the draws of some fields. They need to know those fields' values first, so the
// record is compiled once without them.
import { InputError, type Problems } from '../core/errors.ts';
import { keyOf, Random } from '../core/random.ts';
import { suggestion } from '../core/suggest.ts';
import { jointSampler } from '../generators/correlation.ts';
import { coveragePlan } from '../generators/coverage.ts';
import type { RecordDefinition } from '../schema/model.ts';
import { js } from './code.ts';
import type { PlannedField, RecordContext } from './context.ts';

export interface Plans {
  readonly fields: ReadonlyMap<string, PlannedField>;
  /** How many rows the coverage plan has. */
  readonly rows?: number;
}

export const NO_PLANS: Plans = { fields: new Map() };

type Probed = RecordContext['traits'];

export function plannedPaths({ cover, correlate }: RecordDefinition): string[] {
  return [...(cover?.fields ?? []), ...correlate.flatMap(({ fields }) => fields)];
}

function traitsOf(path: string, probed: Probed, planned: ReadonlyMap<string, unknown>) {
  const traits = probed.get(path);
  if (planned.has(path)) throw new InputError(`the field "${path}" is planned twice`);
  if (traits) return traits;
  throw new InputError(
    `"${path}" is not a field outside arrays and without "unique"${suggestion(path, probed.keys())}`,
  );
}

function planCoverage(
  cover: NonNullable<RecordDefinition['cover']>,
  probed: Probed,
  fields: Map<string, PlannedField>,
): number {
  const factors = cover.fields.map((path) => {
    const { domain, nullable } = traitsOf(path, probed, fields);
    if (domain) return { path, domain, nullable };
    throw new InputError(`the values of "${path}" cannot be counted; make it a single pick(), int() or bool()`);
  });
  const plan = coveragePlan(
    cover.plan,
    factors.map(({ domain, nullable }) => domain.size + Number(nullable)),
  );
  factors.forEach(({ path, domain, nullable }, factor) => {
    const valueIn = (row: number): unknown => {
      const choice = plan.choice(row % plan.rows, factor);
      return choice < domain.size ? domain.at(choice) : null;
    };
    fields.set(path, { nullable, code: ({ unit }) => js`${unit.use(valueIn)}(f.index)` });
  });
  return plan.rows;
}

function planCorrelation(
  group: RecordDefinition['correlate'][number],
  probed: Probed,
  fields: Map<string, PlannedField>,
): void {
  const quantiles = group.fields.map((path) => {
    const { quantile } = traitsOf(path, probed, fields);
    if (quantile) return quantile;
    throw new InputError(`"${path}" must be a single distribution with constant arguments, such as normal(40, 12)`);
  });
  const sample = jointSampler(quantiles, group.matrix);
  const { hi, lo } = keyOf(JSON.stringify(group.fields));
  group.fields.forEach((path, position) => {
    const code: PlannedField['code'] = ({ unit }) => {
      const draw = () => js`${unit.use(sample)}(${unit.use(new Random())}.seek(hi ^ ${hi}, lo ^ ${lo}))`;
      return js`${unit.shared(sample, draw)}[${position}]`;
    };
    fields.set(path, { nullable: false, code });
  });
}

export function makePlans({ cover, correlate }: RecordDefinition, probed: Probed, problems: Problems): Plans {
  const fields = new Map<string, PlannedField>();
  const rows = cover && problems.attempt(() => planCoverage(cover, probed, fields), cover.place);
  for (const group of correlate) problems.attempt(() => planCorrelation(group, probed, fields), group.place);
  return { fields, rows };
}
