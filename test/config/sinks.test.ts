import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sinkFromEntry } from '../../src/config/sink-file.ts';
import { deliveryOptions } from '../../src/config/sink-spec.ts';
import { sinkFromUrl } from '../../src/config/sink-url.ts';
import { readSinks } from '../../src/config/sinks.ts';
import { toNode } from '../../src/core/document.ts';
import { InputError } from '../../src/core/errors.ts';
import { formats } from '../../src/encoders/index.ts';
import { sinkTypes } from '../../src/sinks/index.ts';
import { scratchFolder } from '../support/sink-contract.ts';

function messageOf(step) {
  try {
    step();
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
  return '';
}

function fromFile(content, env) {
  const configFile = join(scratchFolder(), 'sinks.yaml');
  writeFileSync(configFile, content);
  return readSinks({ configFile, env });
}

const namesOf = (sources) => readSinks(sources).map(({ name }) => name);

test.each([
  ['file:a.csv', 4],
  ['file:a.csv?on_full=drop', 32],
  ['file:a.csv?queue_bytes=8MiB', 8],
  ['kafka://localhost:9092/t', 32],
])('the queue of %s holds %i MiB', (url, size) => {
  expect(sinkFromUrl(url).queueBytes).toBe(size * 2 ** 20);
});

describe('a URL', () => {
  test('is split among delivery, the format and the sink', () => {
    expect(sinkFromUrl('FILE:out/a.csv.gz?delimiter=%3B&max_bytes=1MB&on_full=drop&name=x+y&master=a,b')).toMatchObject(
      {
        name: 'x+y',
        scheme: 'file',
        onFull: 'drop',
        masters: ['a', 'b'],
        format: { name: 'csv' },
        formatOptions: { delimiter: ';' },
        options: { path: 'out/a.csv.gz', max_bytes: 1e6 },
      },
    );
  });

  test.each([
    ['file:a.json?format=tsv', 'csv', 'tsv'],
    ['file:a.json', 'csv', 'csv'],
    ['file:A.JSON', undefined, 'json'],
    ['s3://b/a.csv.gz', undefined, 'csv'],
    ['file:a.log', undefined, 'ndjson'],
    ['sqlite:a.csv', 'csv', 'ndjson'],
  ])('%s with --format %s is %s', (url, format, expected) => {
    expect(sinkFromUrl(url, { defaults: { format } }).format.name).toBe(expected);
  });

  test.each([
    ['kafak://h/t', 'unknown kind of sink "kafak"; did you mean "kafka"?'],
    ['out.csv', 'for a file, write file:out.csv'],
    ['file:', 'expected file:PATH'],
    ['file:a?max_record=1', '--to file: unknown key "max_record"; did you mean "max_records"?'],
    ['file:a?max_records=0&on_full=wait', /on_full: found "wait".*\n.*max_records: expected a whole number/],
    ['file:a?queue_bytes=0', 'queue_bytes: expected a size above 0'],
    ['file:a?format=cvs', 'unknown format "cvs"; did you mean "csv"?'],
    ['file:a?pretty', '"pretty" is an option of the format json, and this sink writes ndjson'],
    ['file:a?__proto__=1&constructor.x=2', 'unknown key "__proto__"'],
    ['sqlite:a.db?format=csv', 'writes rows, so it has no format'],
  ])('%s is refused', (url, message) => expect(() => sinkFromUrl(url)).toThrow(message));

  test("keeps a webhook's own query", () => {
    const { options, onFull } = sinkFromUrl('http://127.0.0.1:1/in?a=1%202&on_full=drop&b');
    expect([options.url, onFull]).toEqual(['http://127.0.0.1:1/in?a=1%202&b', 'drop']);
  });

  test('of any text gives a sink or an InputError', () => {
    const starts = fc.constantFrom('', ...sinkTypes.flatMap(({ schemes }) => schemes));
    const pieces = fc.array(
      fc.constantFrom(':', '//', '/', '?', '&', '=', '%', '@', '.', 'a', 'format', 'master', '['),
    );
    const property = fc.property(starts, pieces, (start, rest) => {
      expect(messageOf(() => sinkFromUrl(start + rest.join('')))).toBeTypeOf('string');
    });
    fc.assert(property, { seed: 1, numRuns: 1500 });
  });
});

describe('secrets', () => {
  test.each([
    'postgres://user:s3cr%65t@127.0.0.1/db',
    'postgres://user:s3cret@127.0.0.1:port/db',
    'postgress://user:s3cret@127.0.0.1/db',
    'mqtt://user:s3cret@127.0.0.1/t',
    'https://user:s3cret@127.0.0.1/in',
    'https://127.0.0.1/in?token=s3cret',
    'kafka://127.0.0.1:1/t?username=u&password=s3cret',
    'kafka://127.0.0.1:1/t?username=u&pasword=s3cret',
    'kafka://127.0.0.1:1/t?username=u&password=s3cret"&password=s3cret2',
    'kafka://user:s3cret@127.0.0.1:1/t',
    's3://b/p?access_key_id=a&secret_access_key=s3cret',
    's3://b/p?endpoint=ftp://user:s3cret@127.0.0.1',
    's3://key:s3cret@b/p',
    'eventhubs://n/h?connection_string=Endpoint=sb://n/;SharedAccessKeyName=a;SharedAccessKey=s3cret',
  ])('%s shows none', (url) => {
    let shown = '';
    const message = messageOf(() => {
      shown = JSON.stringify(sinkFromUrl(url).shown);
    });
    expect(shown + message).toMatch(/\w/);
    expect(shown + message).not.toContain('s3cr');
  });
});

describe('the config file', () => {
  const FILE = '- name: out\n  config:\n    type: File\n    path: ${DIR}/${NAME:-é}$${x}.csv\n';

  test.each([
    ['plain', FILE],
    ['a byte-order mark and CRLF', `\uFEFF${FILE.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\uFEFF${FILE}`, 'utf16le')],
  ])('expands variables (%s)', (_title, content) => {
    expect(fromFile(content, { DIR: 'a: b' })).toMatchObject([{ name: 'out', options: { path: 'a: b/é${x}.csv' } }]);
  });

  test('gives all problems at once, each at its place', () => {
    const content = `${FILE}- config: { type: fiel }\n- config:\n    type: s3\n    buckit: b\n- type: file\n`;
    expect(
      messageOf(() => fromFile(content))
        .replaceAll(/^.*sinks.yaml:/gm, '')
        .split('\n'),
    ).toEqual([
      '4:11: the variable DIR is not set; set it, or put it in .env',
      '5:19: unknown type of sink "fiel"; did you mean "file"?',
      "7:5: bucket is missing; expected a bucket's name",
      '8:5: unknown key "buckit"; did you mean "bucket"?',
      expect.stringMatching(/^9:3: expected a mapping such as/),
    ]);
    expect(() => fromFile('')).toThrow('expected a list of sinks');
  });

  test("takes Fibber's spellings", () => {
    const content = `
- config: { type: FileSink, baseName: x/y, batchSize: 5, numOfFiles: 2, destination: S3, s3BucketName: b }
- config: { type: Kafka, brokers: '127.0.0.1:1', topicName: t, saslUsername: u, saslPassword: p }`;
    expect(fromFile(content)).toMatchObject([
      { scheme: 's3', format: { name: 'ndjson' }, options: { bucket: 'b', path: 'x/y.json', max_records: 5 } },
      { scheme: 'kafka', options: { topic: 't', username: 'u' }, shown: { password: '***' } },
    ]);
  });

  const folder = fileURLToPath(new URL('../../config/', import.meta.url));
  test.each(['file.yaml', 's3.yaml'])('config/%s is valid', (name) => {
    expect(readSinks({ configFile: join(folder, name), env: { S3_BUCKET_NAME: 'b' } })).toHaveLength(1);
  });
});

describe('over the network', () => {
  const read = (config) =>
    sinkFromEntry(toNode({ config }, { file: 'request' }), { fromNetwork: true, env: { A: 'a' } });

  test.each([
    [{ type: 'file', path: 'a' }, 'names a file on this host'],
    [{ type: 'FileSink', baseName: 'a' }, 'names a file on this host'],
    [{ type: 'sqlite', path: 'a' }, 'names a file on this host'],
    [{ type: 'duckdb', path: 'a' }, 'names a file on this host'],
    [{ type: 'AWSIoT', host_name: 'h', key_filepath: 'k', cert_filepath: 'c' }, 'names a file on this host'],
    [{ type: 'stdout' }, 'cannot be added over the network'],
    [{ type: 's3', bucket: '${A}' }, '${A} cannot be used over the network'],
  ])('%j is refused', (config, message) => expect(() => read(config)).toThrow(message));

  test('a network sink is taken', () => expect(read({ type: 's3', bucket: 'b' }).name).toBe('s3'));
});

describe('the environment', () => {
  const files = { SINKS_FILE: 'y', FILE_SINK_PATH: 'out/a', NO_OF_FILES: '3', S3_BUCKET_NAME: '<bucket>' };

  test('is not read for a sink that is off', () => {
    const specs = readSinks({ env: { ...files, SINKS_KAFKA: 'N', KAFKA_BROKERS: '<list>' } });
    expect(specs).toMatchObject([{ format: { name: 'ndjson' }, options: { path: 'out/a.json', max_files: 3 } }]);
    expect(readSinks({ env: files, defaults: { format: 'csv' } })[0].options.path).toBe('out/a.csv');
  });

  test('turns on the four brokers together', () => {
    const env = {
      ...{ SINKS_KAFKA: 'Y', KAFKA_BROKERS: 'a:1,b:2', KAFKA_TOPIC: 't', KAFKA_USERNAME: '' },
      ...{ SINKS_KINESIS: 'Y', KINESIS_STREAM_NAME: 's', KINESIS_REGION: 'eu-west-1' },
      ...{ SINKS_PUBSUB: 'Y', PUBSUB_PROJECT_ID: 'project', PUBSUB_TOPIC: 'topic' },
      ...{ SINKS_EVENTS_HUB: 'Y', EVENT_HUB_NAMESPACE: 'n', EVENT_HUB_NAME: 'h' },
    };
    expect(namesOf({ env })).toEqual(['kafka', 'kinesis', 'pubsub', 'eventhubs']);
  });

  test.each([
    [{ NO_OF_FILES: 'many' }, 'NO_OF_FILES: max_files: expected a whole number'],
    [{ FILE_SINK_PATH: '' }, 'SINKS_FILE: FILE_SINK_PATH is missing'],
    [{ FILE_SINK_TYPE: 'GCS' }, 'FILE_SINK_TYPE: expected LOCAL or S3'],
  ])('names the variable at fault', (change, message) => {
    expect(() => readSinks({ env: { ...files, ...change } })).toThrow(message);
  });

  test('gives way to the command line', () => {
    expect(namesOf({ env: files, out: '-' })).toEqual(['stdout']);
    expect(namesOf({ env: files, urls: ['s3://b'] })).toEqual(['s3']);
  });
});

describe('all sinks', () => {
  test('default to stdout, which the data port does not replace', () => {
    expect(namesOf({ dataPort: { port: 0 } })).toEqual(['stdout', 'data-port']);
  });

  test('get distinct names and destinations', () => {
    expect(namesOf({ urls: ['file:a', 'file:b?name=file-2', 'file:c'] })).toEqual(['file', 'file-2', 'file-3']);
    expect(() => readSinks({ out: 'a', urls: ['file:./a'] })).toThrow('two sinks write to');
  });

  test("take the command line's options where they apply", () => {
    const urls = ['file:a.json', 'file:b.json?pretty=no', 'file:c.csv'];
    const specs = readSinks({ urls, defaults: { options: { pretty: true } } });
    expect(specs.map(({ formatOptions }) => formatOptions.pretty)).toEqual([true, false, undefined]);
    expect(() => readSinks({ defaults: { options: { files: 2 } } })).toThrow('--files: needs a file or S3 sink');
  });

  test('have option names that differ from those of delivery and of their formats', () => {
    const clashes = sinkTypes.flatMap((type) =>
      formats
        .filter(({ carriers }) => carriers.includes(type.carrier))
        .flatMap((format) => {
          const keys = [deliveryOptions, type.options, format.options].flatMap(({ shape }) => Object.keys(shape));
          return keys.filter((key, i) => keys.indexOf(key) !== i).map((key) => `${type.name} ${format.name} ${key}`);
        }),
    );
    expect(clashes).toEqual([]);
  });

  test('are in the manual, with the options of files', () => {
    const manual = readFileSync(new URL('../../docs/sinks.md', import.meta.url), 'utf8');
    const keys = [deliveryOptions, sinkFromUrl('s3://b').type.options].flatMap(({ shape }) => Object.keys(shape));
    const words = [...sinkTypes.map(({ schemes }) => schemes[0]), ...keys];
    expect(words.filter((word) => !manual.includes(`\`${word}`))).toEqual([]);
  });
});
