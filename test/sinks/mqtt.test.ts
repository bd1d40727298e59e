import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sinkFromUrl } from '../../src/config/sink-url.ts';
import { ANY, INT, objectOf, STRING } from '../../src/core/types.ts';
import { brokerOf } from '../../src/sinks/mqtt/options.ts';
import { compileTemplate, escapeLevel } from '../../src/sinks/mqtt/template.ts';
import { masterNamed } from '../support/events.ts';
import { openSinks } from '../support/sink-harness.ts';

const master = masterNamed('pumps', { type: objectOf({ key: STRING, extra: ANY, source: objectOf({ site: INT }) }) });

test('a value is one topic level without a wildcard, and can be decoded again', () => {
  const unit = fc.oneof(
    fc.constantFrom(...'+#/$%\0\n\u0085\uffff\u{1fffe}a'),
    fc.string({ unit: 'binary', maxLength: 1 }),
  );
  const property = fc.property(fc.string({ unit }), (value) => {
    const level = escapeLevel(value);
    expect(level).not.toMatch(/^\$|[+#/\0\n\u0085\uffff\u{1fffe}]/u);
    expect(decodeURIComponent(level)).toBe(value);
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});

test('a template reads the Master, the source and fields', () => {
  const batch = { sources: [7], values: [{ key: 'own', extra: {}, source: { site: 0 } }] };
  const template = compileTemplate('$aws/{master}/{source}/s{source.site}/{.key}/{extra.constructor}', master, 'topic');
  expect(template(batch, 0)).toBe('$aws/pumps/7/s0/own/null');
});

test.each([
  ['a/+/b', 'expected no wildcard'],
  ['a/#', 'expected no wildcard'],
  ['a/{source', 'a brace has no partner'],
  ['{source.sit}', 'there is no field "sit"; did you mean "site"?'],
  ['{mastr}', 'did you mean "master"?'],
  ['{.source}', 'it is an object'],
  ['{}', 'there is no field ""'],
])('refuses the template %s', (template, expected) => {
  expect(() => compileTemplate(template, master, 'topic')).toThrow(expected);
});

test('refuses {key} for events without a key', () => {
  expect(() => compileTemplate('{key}', { ...master, keyed: false }, 'topic')).toThrow('have no key');
});

test.each([
  ['mqtt://broker/a', { host: 'broker', port: 1883, tls: false }],
  ['mqtts://broker', { port: 8883, tls: true }],
  ['mqtt://[::1]:1884/a', { host: '::1', port: 1884 }],
  ['mqtt://broker?cert_filepath=c&key_filepath=k', { port: 8883, tls: true }],
])('finds the broker of %s', (url, expected) => {
  expect(brokerOf(sinkFromUrl(url).options)).toMatchObject(expected);
});

test("reads the URL's login and topic, and does not show the password", () => {
  const { options, shown } = sinkFromUrl('mqtt://me:hunter%2F2:x@broker/a/%7Bkey%7D/{n}');
  expect(options).toMatchObject({ username: 'me', password: 'hunter/2:x', topic: 'a/{key}/{n}', qos: 1, version: 4 });
  expect(JSON.stringify(shown)).not.toContain('hunter');
});

test.each([
  ['qos=3', 'expected 0, 1 or 2'],
  ['version=3', 'expected 3.1.1 or 5'],
  ['cert_file=c.pem', 'give both cert_file and key_file'],
  ['password=hunter2', 'needs a username'],
  ['will_topic=status/{source}', 'need connection_per_source'],
  ['will_topic=status/%23', 'will_topic: expected no wildcard'],
  ['ca_file=no-such.pem', 'cannot read no-such.pem: there is no such file'],
  ['ca_file=package.json', 'package.json is not a PEM file'],
  ['cert_file=package.json&key_file=package.json', 'expected a PEM certificate and its key'],
])('refuses %s before it connects', async (query, expected) => {
  await expect(openSinks(`mqtt://127.0.0.1:1/a?${query}`)).rejects.toThrow(expected);
});
