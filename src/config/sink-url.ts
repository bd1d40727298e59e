import { InputError, type Place, Problems, show } from '../core/errors.ts';
import type { SinkType } from '../core/sink.ts';
import { suggestion } from '../core/suggest.ts';
import type { SinkSpec } from '../delivery/spec.ts';
import { sinkTypes } from '../sinks/index.ts';
import { percentDecoded } from './sink-secrets.ts';
import { checkSink, chooseFormat, deliveryOptions, type SinkReading, settingsAt } from './sink-spec.ts';

interface Parameter {
  readonly key: string;
  readonly value: string;
  readonly written: string;
}

/** A `+` stays a plus, since keys and passwords are full of them. A bare key means true. */
function parseQuery(query: string): Parameter[] {
  return query
    .split('&')
    .filter((written) => written !== '')
    .map((written) => {
      const [key, ...value] = written.split('=');
      return { key: percentDecoded(key), value: value.length > 0 ? percentDecoded(value.join('=')) : 'true', written };
    });
}

/** A repeated key makes a list, and `outer.inner=…` a mapping. */
function gather(parameters: readonly Parameter[], isOption: (key: string) => boolean): Record<string, unknown> {
  const values = new Map<string, unknown>();
  for (const { key, value } of parameters) {
    const [outer, ...inner] = key.split('.');
    if (inner.length > 0 && !isOption(key) && isOption(outer)) {
      const earlier = values.get(outer);
      values.set(outer, { ...(typeof earlier === 'object' ? earlier : {}), [inner.join('.')]: value });
    } else {
      values.set(key, values.has(key) ? [values.get(key), value].flat() : value);
    }
  }
  return Object.fromEntries(values);
}

function typeOfScheme(url: string, scheme: string, types: readonly SinkType[]): SinkType {
  const type = types.find(({ schemes }) => schemes.includes(scheme));
  if (type) return type;
  const schemes = types.flatMap((each) => each.schemes);
  const message = /^[^:@?]*[./\\][^:@?]*$/.test(url)
    ? `${show(url)} is not a sink's URL; for a file, write file:${url}`
    : `unknown kind of sink ${show(scheme)}${suggestion(scheme, schemes)}`;
  throw new InputError(message, { file: '--to' });
}

/** The sink that a URL describes. Errors never quote the URL, which may hold a password. */
export function sinkFromUrl(url: string, reading: SinkReading = {}): SinkSpec {
  const [written, ...queryParts] = url.trim().split('?');
  const address = /^(-|file:(-|\/dev\/stdout))$/.test(written) ? 'stdout' : written;
  const scheme = address.split(/[:@]/, 1)[0].toLowerCase();
  const type = typeOfScheme(url, scheme, reading.types ?? sinkTypes);
  const place: Place = { file: `--to ${scheme}` };

  const parameters = parseQuery(queryParts.join('?'));
  const formatOnly = settingsAt({ format: parameters.find(({ key }) => key === 'format')?.value }, place);
  const shapes = [deliveryOptions.shape, type.options.shape, type.spellings ?? {}];
  if (type.keepsQuery) shapes.push(chooseFormat(type, formatOnly, reading.defaults).options.shape);
  const isOption = (key: string): boolean => shapes.some((shape) => Object.hasOwn(shape, key));
  const kept = type.keepsQuery ? parameters.filter(({ key }) => !isOption(key) && !isOption(key.split('.')[0])) : [];
  const query = kept.length > 0 ? `?${kept.map((parameter) => parameter.written).join('&')}` : '';

  const problems = new Problems();
  const stated = problems.attempt(() => type.fromUrl(scheme + address.slice(scheme.length) + query), place) ?? {};
  const given = gather(
    parameters.filter((parameter) => !kept.includes(parameter)),
    isOption,
  );
  problems.throwIfAny();
  return checkSink({ type, scheme, settings: settingsAt({ ...stated, ...given }, place) }, reading);
}
