import fc from 'fast-check';
import javaMurmur2 from 'kafkajs/src/producer/partitioners/default/murmur2.js';
import Decoder from 'kafkajs/src/protocol/decoder.js';
import recordBatch from 'kafkajs/src/protocol/recordBatch/v0/decoder.js';
import { expect, test } from 'vitest';
import { HAS_KEY, TOMBSTONE } from '../../../src/core/batch.ts';
import { COMPRESSIONS, loadCodec } from '../../../src/sinks/kafka/codecs.ts';
import { decodeBatches } from '../../../src/sinks/kafka/fetch.ts';
import { At, RecordSource, sealBatch } from '../../../src/sinks/kafka/records.ts';
import { Topic } from '../../../src/sinks/kafka/topic.ts';

const settings = { seed: 7, numRuns: 100 };
const bytes = (maxLength) => fc.uint8Array({ maxLength, size: 'max' }).map((array) => Buffer.from(array));
const events = fc.array(
  fc.record({
    key: fc.option(bytes(70)),
    value: fc.option(bytes(200)),
    time: fc.maxSafeNat().map((time) => time % 2 ** 47),
    headers: fc.dictionary(fc.stringMatching(/^[a-c]é?$/), fc.string({ unit: 'grapheme' }), { maxKeys: 2 }),
  }),
  { minLength: 1, maxLength: 80, size: 'max' },
);

function batchOf(list) {
  const column = (parts) => {
    const offsets = new Uint32Array(parts.length + 1);
    for (const [i, { length }] of parts.entries()) offsets[i + 1] = offsets[i] + length;
    return [Buffer.concat(parts), offsets];
  };
  const [data, offsets] = column(list.map(({ value }) => Buffer.from(value ? [...value, 10] : [])));
  const [keyData, keyOffsets] = column(list.map(({ key }) => key ?? Buffer.alloc(0)));
  return {
    ...{ count: list.length, data, offsets, keyData, keyOffsets, terminatorBytes: 1 },
    flags: Uint8Array.from(list, ({ key, value }) => (key ? HAS_KEY : 0) | (value ? 0 : TOMBSTONE)),
    times: Float64Array.from(list, ({ time }) => time),
    headers: list.map(({ headers }) => headers),
  };
}

/** One record batch, in exactly the room that `sizeBound` asks for. */
function encode(list, limitBytes = Number.POSITIVE_INFINITY) {
  const source = new RecordSource(batchOf(list));
  const target = Buffer.alloc(list.reduce((sum, _, i) => sum + source.sizeBound(i), At.records));
  const records = source.write(Uint32Array.from(list.keys()), target, limitBytes);
  const batch = target.subarray(0, records.end);
  sealBatch(batch, records, 0, { id: 5n, epoch: 1 }, 9);
  return { batch, count: records.count };
}

async function read(batch) {
  const all = [];
  const range = { topic: 't', partition: 0, offset: 0, end: 1000 };
  for await (const records of decodeBatches({ bytes: batch, aborted: [] }, range)) all.push(...records);
  return all;
}

test("a record batch reads back equal, by kafkajs's decoder and by ours", () =>
  fc.assert(
    fc.asyncProperty(events, async (list) => {
      const { batch } = encode(list);
      const decoded = await recordBatch(new Decoder(batch));
      expect(decoded).toMatchObject({ producerId: '5', producerEpoch: 1, firstSequence: 9 });
      expect(Number(decoded.maxTimestamp)).toBe(Math.max(...list.map(({ time }) => time)));
      const found = decoded.records.map(({ key, value, timestamp, headers }) => {
        const texts = Object.entries(headers).map(([name, text]) => [name, String(text)]);
        return { key, value, time: Number(timestamp), headers: Object.fromEntries(texts) };
      });
      expect(found).toEqual(list);
      expect(await read(batch)).toEqual(list.map(({ key, value }) => ({ partition: 0, key, value })));
    }),
    { ...settings, numRuns: 25 },
  ));

test('a batch is cut at the last record that fits, and holds at least one', () =>
  fc.assert(
    fc.property(events, fc.nat(3000), (list, limit) => {
      const { batch, count } = encode(list, limit);
      expect(count === 1 || (count > 1 && batch.length <= limit)).toBe(true);
      if (count < list.length) expect(encode(list.slice(0, count + 1)).batch.length).toBeGreaterThan(limit);
    }),
    { ...settings, numRuns: 25 },
  ));

test('bytes that read as NaN are copied unchanged', async () => {
  const value = Buffer.from(`${'00'.repeat(16)}${'010000000000f07f'.repeat(4)}${'ff'.repeat(21)}`, 'hex');
  expect(await read(encode([{ key: value, value, time: 0 }]).batch)).toEqual([{ partition: 0, key: value, value }]);
});

test('the reader ignores a batch that is cut short, and refuses a damaged one', async () => {
  const { batch } = encode([{ key: null, value: Buffer.from('value'), time: 0 }]);
  expect(await read(Buffer.concat([batch, batch.subarray(0, -1)]))).toHaveLength(1);
  batch[batch.length - 2] ^= 1;
  await expect(read(batch)).rejects.toThrow('the batch at partition 0, offset 0 is damaged');
});

test("keys are placed as by kafkajs's port of the Java partitioner", () =>
  fc.assert(
    fc.property(fc.string(), fc.integer({ min: 1, max: 50 }), (key, count) => {
      const topic = new Topic('t', 1000);
      topic.setLeaders(Array(count).fill(1));
      const partition = topic.partitionOfKey(Buffer.from(`<${key}>`), 1, key.length + 1);
      expect(partition).toBe((javaMurmur2(key) & 0x7fffffff) % count);
    }),
    settings,
  ));

test('sequence numbers wrap after 2^31 - 1, and start again under a new producer id', () => {
  const topic = new Topic('t', 1000);
  topic.setLeaders([1]);
  const [partition] = topic.partitions;
  const id = { id: 1n, epoch: 0 };
  partition.sequenceUnder(id);
  partition.acknowledge(2 ** 31 - 1);
  expect(partition.sequenceUnder(id)).toBe(2 ** 31 - 1);
  partition.acknowledge(3);
  expect(partition.sequenceUnder(id)).toBe(2);
  expect(partition.sequenceUnder({ id: 2n, epoch: 0 })).toBe(0);
});

test.each(COMPRESSIONS.slice(1))('%s works without an install script', async (name) => {
  const codec = await loadCodec(name);
  const plain = Buffer.from('reading,'.repeat(300_000));
  const packed = await codec.compress(plain);
  expect(packed.length).toBeLessThan(plain.length / 10);
  expect((await codec.decompress(packed)).equals(plain)).toBe(true);
});
