import type { Random } from '../../../core/random.ts';
import { arrayOf, FLOAT } from '../../../core/types.ts';
import { floatBetween } from '../../numbers.ts';
import { refuse } from '../../params.ts';
import { cos, sin } from '../../portable-math.ts';
import { define, type FakerFunctions, type Prepared, withoutOptions } from '../definition.ts';
import type { LocaleData } from '../locale-data.ts';
import {
  type Check,
  choose,
  flag,
  listOf,
  number,
  oneOf,
  places,
  shortText,
  texts,
  whole,
  within,
} from '../options.ts';
import { listed, localePatterns, oneOfDraws } from '../templates.ts';
import { typeByPlaces } from './numbers.ts';
import { CODE_SYMBOLS, type MaskSymbols, maskFiller, PHONE_SYMBOLS } from './strings.ts';

const KM_PER_MILE = 1.60934;
const KM_PER_DEGREE = 40_000 / 360;

/** Each run of `#` becomes a number without a leading zero. */
function fillNumbers(random: Random, mask: string): string {
  let result = '';
  for (let i = 0; i < mask.length; i++) {
    if (mask[i] !== '#') result += mask[i];
    else result += i > 0 && mask[i - 1] === '#' ? random.below(10) : 1 + random.below(9);
  }
  return result;
}

function numbered(data: LocaleData, path: string): Prepared<string> {
  const { draw } = listed(data, path);
  return { draw: (random, moment) => fillNumbers(random, draw(random, moment)) };
}

export function masked(masks: readonly string[], symbols: MaskSymbols): Prepared<string> {
  return { draw: oneOfDraws(masks.map((mask) => maskFiller(mask, symbols))) };
}

/** The postcodes of each state. Faker keeps those of the United States in `en_US`, not in `en`. */
export function postcodesByState(data: LocaleData): Record<string, string | string[]> | undefined {
  return (data.code === 'en' ? data.open('en_US') : data).optional('location.postcode_by_state');
}

function postcodesIn(data: LocaleData, state: string): Prepared<string> {
  const byState = postcodesByState(data);
  if (!byState) throw data.missing('location.postcode_by_state');
  return data.table(`postcodes ${state}`, () =>
    localePatterns(data, byState[choose(state, 'state', Object.keys(byState))]),
  );
}

function degrees(limit: number) {
  return define({
    options: { max: within(-limit, limit), min: within(-limit, limit), precision: places },
    anyLocale: true,
    type: ({ precision }) => typeByPlaces(precision, 4),
    prepare: ({ max = limit, min = -limit, precision = 4 }) => floatBetween(min, max, precision),
  });
}

export const latitude = degrees(90);
export const longitude = degrees(180);

const coordinates: Check<number[]> = (value, name) => {
  const pair = listOf(number)(value, name);
  return pair.length === 2 ? pair : refuse(name, '[latitude, longitude]', value);
};

export const nearby = define({
  options: { origin: coordinates, radius: within(0, 40_000), isMetric: flag },
  anyLocale: true,
  type: arrayOf(FLOAT),
  prepare({ origin, radius = 10, isMetric }, data) {
    if (!origin) {
      const axes = [latitude, longitude].map((axis) => axis.prepare({}, data, true));
      return { draw: (random, moment) => axes.map(({ draw }) => draw(random, moment)) };
    }
    // As in faker, the reach is a little short, which keeps the error of a flat map inside the radius.
    const reach = (radius * (isMetric ? 1 : KM_PER_MILE) * 0.995) / KM_PER_DEGREE;
    return {
      draw(random) {
        const [angle, distance] = [random.float() * 2 * Math.PI, random.float() * reach];
        const north = (origin[0] + sin(angle) * distance) % 180;
        const isOverPole = Math.abs(north) > 90;
        const east = origin[1] + cos(angle) * distance + (isOverPole ? 180 : 0);
        return [isOverPole ? Math.sign(north) * 180 - north : north, (((east % 360) + 540) % 360) - 180];
      },
    };
  },
});

const phoneStyle = oneOf('human', 'national', 'international', 'mobile');

export const addresses: FakerFunctions = {
  'location.buildingNumber': withoutOptions((data) => numbered(data, 'location.building_number')),
  'location.secondaryAddress': withoutOptions((data) => numbered(data, 'location.secondary_address')),
  'location.city': define({
    // Up to faker 7 this chose a pattern by its place in a list that has changed since.
    options: { format: whole(0, 100) },
    prepare: (_options, data) => listed(data, 'location.city_pattern'),
  }),
  'location.zipCode': define({
    options: { format: texts, state: shortText },
    positional: 1,
    prepare({ format, state }, data) {
      if (state !== undefined) return postcodesIn(data, state);
      return masked(
        format?.length ? format : [data.entry<string | string[]>('location.postcode')].flat(),
        CODE_SYMBOLS,
      );
    },
  }),
  'location.latitude': latitude,
  'location.longitude': longitude,
  'location.nearbyGPSCoordinate': nearby,
  'phone.number': define({
    options: { format: shortText, style: phoneStyle },
    positional: 1,
    prepare: ({ format, style = 'human' }, data) =>
      masked(format ? [format] : data.entry(`phone_number.format.${style}`), PHONE_SYMBOLS),
  }),
};
