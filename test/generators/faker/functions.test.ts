import { createHash } from 'node:crypto';
import { faker } from '@faker-js/faker/locale/en';
import { describe, expect, it, vi } from 'vitest';
import { toJson } from '../../../src/core/json.ts';
import { type DataType, describeType } from '../../../src/core/types.ts';
import { callable, functions } from '../../../src/generators/faker/catalogue.ts';
import { COUNTRY_OF_LOCALE } from '../../../src/generators/faker/locales.ts';
import { computed } from '../../support/call.ts';
import { fake, methodsOf, NEEDED } from './support.ts';

function isOfType(value, type: DataType): boolean {
  if (value === null) return type.nullable === true;
  if (type.kind === 'array') return Array.isArray(value) && value.every((item) => isOfType(item, type.items));
  if (type.kind === 'object') {
    const sameNames = Object.keys(value).join() === type.fields.map(({ name }) => name).join();
    return sameNames && type.fields.every((field) => isOfType(value[field.name], field.type));
  }
  if (type.kind === 'float' && type.decimals !== undefined) return Number(value.toFixed(type.decimals)) === value;
  return {
    any: value !== undefined,
    string: typeof value === 'string',
    boolean: typeof value === 'boolean',
    int: Number.isSafeInteger(value),
    int64: typeof value === 'bigint',
    float: Number.isFinite(value),
    timestamp: value instanceof Date && !Number.isNaN(value.getTime()),
  }[type.kind];
}

describe('the catalogue', () => {
  it('holds exactly the functions of the installed faker', () => {
    expect([...functions.keys()].sort()).toEqual(methodsOf(faker).sort());
  });

  it('gives values of the stated type, silently, under every name', () => {
    const warn = vi.spyOn(console, 'warn');
    for (const path of callable.keys()) {
      const call = fake(path, NEEDED[path]);
      expect(fake(path, NEEDED[path], { seed: 'other' }).type, path).toEqual(call.type);
      const wrong = call.take(30).filter((value) => !isOfType(value, call.type));
      expect(wrong, `${path} as ${describeType(call.type)}`).toEqual([]);
    }
    expect(warn).not.toHaveBeenCalled();
    warn.mockRestore();
  });

  it('keeps the type when the arguments are computed', () => {
    for (const [path, args] of Object.entries(NEEDED)) {
      const call = fake(
        path,
        args.map((value) => computed(value)),
      );
      expect(call.type, path).toEqual(fake(path, args).type);
      expect(
        call.take(10).every((value) => isOfType(value, call.type)),
        path,
      ).toBe(true);
    }
  });

  it('works in every locale, or says at load what the locale lacks', () => {
    const local = [...functions].filter(([, { anyLocale }]) => !anyLocale).map(([path]) => path);
    const lacking: Record<string, string[]> = {};
    for (const locale of COUNTRY_OF_LOCALE.keys()) {
      for (const path of local.filter((name) => !/^system\.(file|common)/.test(name))) {
        let call: ReturnType<typeof fake>;
        try {
          call = fake(path, NEEDED[path], { locales: [locale] });
        } catch (error) {
          expect(error.message).toMatch(`the locale "${locale}" has no data for`);
          lacking[path] = [...(lacking[path] ?? []), locale].sort();
          continue;
        }
        const wrong = call
          .take(3)
          .filter((value) => !isOfType(value, call.type) || /undefined|\{\{\w/.test(toJson(value)));
        if (wrong.length > 0) expect.fail(`${path} in ${locale} gave ${toJson(wrong)}`);
      }
    }
    expect(lacking).toEqual({
      'location.state': ['az', 'ro_MD'],
      'location.zipCode': ['en_HK'],
      'person.prefix': ['az', 'id_ID', 'ru', 'zh_CN', 'zh_TW'],
      'person.suffix': ['az', 'it', 'mk', 'pt_PT', 'ro_MD', 'ru'],
    });
  });

  it('keeps its seeded output', async () => {
    const lines = [...callable]
      .filter(([path, definition]) => functions.has(path) || ![...functions.values()].includes(definition))
      .map(([path]) => {
        const values = fake(path, NEEDED[path]).take(20);
        const mixed = path.startsWith('address.') ? [] : fake(path, NEEDED[path], { locales: ['de', 'ja'] }).take(20);
        const digest = createHash('sha256')
          .update(toJson([values, mixed]))
          .digest('hex')
          .slice(0, 12);
        return `${path} ${digest} ${[...toJson(values[0])].slice(0, 60).join('')}\n`;
      });
    await expect(lines.sort().join('')).toMatchFileSnapshot('fixtures/golden.txt');
  });
});
