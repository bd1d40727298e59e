import { describe, expect, test, vi } from 'vitest';
import { sinkFromUrl } from '../../src/config/sink-url.ts';
import { isTombstone, keyAt, payloadAt } from '../../src/core/batch.ts';
import { InputError } from '../../src/core/errors.ts';
import { SinkError } from '../../src/core/sink.ts';
import { INT, objectOf, STRING } from '../../src/core/types.ts';
import { MASTERS, masterNamed, numberedEvent } from '../support/events.ts';
import { FakeClock } from '../support/fake-clock.ts';
import { openSinks } from '../support/sink-harness.ts';
import { deliverAll, hang, numbersIn, scriptedSink } from '../support/sink-scripted.ts';

async function open(types, urls = types.map(({ name }) => name), masters = MASTERS) {
  const clock = new FakeClock();
  return { clock, ...(await openSinks(urls, { types, clock, masters })) };
}

/** A spec whose encoder calls `before` with each event. */
function watched(url, types, before) {
  const spec = sinkFromUrl(url, { types });
  const create = async (...args) => {
    const encoder = await spec.format.create(...args);
    const encode = (event, out) => {
      before(event, out);
      encoder.encode(event, out);
    };
    return { ...encoder, encode };
  };
  return { ...spec, format: { ...spec.format, create } };
}

const isSettled = (promise) => Promise.race([promise.then(() => true), new FakeClock().advance(0).then(() => false)]);
const errorsIn = (logs) => logs.filter(({ level }) => level === 'error').map(({ message }) => message);
const throws = (message, recovery, details) => () => {
  throw new SinkError(message, recovery, details);
};

describe('batches', () => {
  test('carry keys as text, headers, tombstones and events that are cut short', async () => {
    const sink = scriptedSink('a');
    const run = await open([sink]);
    const keys = [0, 10, 2 ** 31 - 1, 2 ** 40, -7, 1.5, '', 'é', null];
    await run.sendEvents([
      ...keys.map((key, n) => numberedEvent(n, { key })),
      numberedEvent(9, { headers: { a: 'b' } }),
      numberedEvent(10, { tombstone: true, value: null }),
      numberedEvent(11, { keptFraction: 0.25 }),
      numberedEvent(12, { keptFraction: 0 }),
    ]);
    await run.close();
    const [batch] = sink.batches;
    expect(keys.map((_key, i) => keyAt(batch, i))).toEqual(keys.map((key) => key?.toString()));
    expect(batch.headers).toEqual([...Array(9), { a: 'b' }, ...Array(3)]);
    expect([isTombstone(batch, 10), isTombstone(batch, 9)]).toEqual([true, false]);
    expect(Buffer.from(batch.data.subarray(batch.offsets[11])).toString()).toBe('{"n":11,"\n{\n');
    expect(batch.values).toBeUndefined();
  });

  test('are full at about a mebibyte, and events are still taken after that', async () => {
    const sink = scriptedSink('a');
    const run = await open([sink]);
    let count = 1;
    while (run.delivery.accept(numberedEvent(count - 1))) count++;
    for (let n = count; n < 100_000; n++) run.delivery.accept(numberedEvent(n));
    expect(await run.close()).toMatchObject({ delivered: 100_000 });
    expect(sink.batches[0].offsets[count] / 2 ** 20).toBeCloseTo(1, 0.5);
    expect(sink.batches.flatMap((batch) => numbersIn(batch)).every((n, i) => n === i)).toBe(true);
  });

  test('that wait are joined up to the size that the sink asks for', async () => {
    const sink = scriptedSink('a', { batchBytes: 1000 });
    const run = await open([sink]);
    for (let n = 0; n < 50; n++) {
      run.delivery.accept(numberedEvent(n, { headers: n === 30 ? { h: '1' } : undefined }));
      run.delivery.flush();
    }
    await run.close();
    expect(sink.batches.map(({ count }) => count)).toEqual([26, 24]);
    expect(sink.batches[1].headers[4]).toEqual({ h: '1' });
    expect([keyAt(sink.batches[1], 4), numbersIn(sink.batches[1], [4])]).toEqual(['14', [30]]);
  });

  test('hold only the chosen Masters, and values for a sink of rows', async () => {
    const types = [scriptedSink('a', {}, { carrier: 'rows' }), scriptedSink('b')];
    const run = await open(types, ['a?master=odd', 'b'], [masterNamed('even'), masterNamed('odd')]);
    await run.send(6, { change: (n) => ({ master: n % 2 }) });
    await run.close();
    expect(types[0].batches[0].values.map(({ n }) => n)).toEqual([1, 3, 5]);
    expect(run.delivery.status().map(({ offered }) => offered)).toEqual([3, 6]);
    await expect(open(types, ['a?master=evnts'])).rejects.toThrow('no Master "evnts"; did you mean "events"?');
  });
});

describe('encoding', () => {
  test('happens once for a format, however many sinks use it', async () => {
    const types = [scriptedSink('a'), scriptedSink('b', {}, { carrier: 'documents' }), scriptedSink('c')];
    const encoded = vi.fn();
    const specs = ['a', 'b', 'c?format=csv'].map((url) => watched(url, types, encoded));
    const run = await open(types, specs);
    await run.send(10);
    await run.close();
    expect(encoded).toHaveBeenCalledTimes(20);
    expect(types.map(({ batches }) => batches[0].count)).toEqual([10, 10, 10]);
  });

  test('is skipped while nobody listens', async () => {
    const listener = { idle: true };
    const types = [scriptedSink('tap', listener, { tap: true })];
    const encoded = vi.fn();
    const run = await open(types, [watched('tap', types, encoded)]);
    await run.send(10);
    listener.idle = false;
    await run.send(3);
    expect(await run.close()).toMatchObject({ offered: 13, delivered: 3, dropped: 10 });
    expect(encoded).toHaveBeenCalledTimes(3);
  });

  test('that throws fails that event alone, for that format alone', async () => {
    const types = [scriptedSink('a'), scriptedSink('b')];
    const picky = (event, out) => {
      if (event.value.n % 5 !== 2) return;
      out.text('half an event');
      throw new Error('out of range');
    };
    const run = await open(types, [watched('a', types, picky), 'b?format=csv']);
    await run.send(10);
    expect(await run.close()).toMatchObject({ delivered: 8, failed: 2 });
    expect(numbersIn(types[0].batches[0])).toEqual([0, 1, 3, 4, 5, 6, 8, 9]);
    expect(run.delivery.status()[1].delivered).toBe(10);
    expect(errorsIn(run.logs)).toEqual(['cannot write an event as ndjson: out of range']);
    expect(run.delivery.acknowledged).toBeLessThanOrEqual(2);
  });
});

describe('opening', () => {
  async function failureOf(types, urls, ms) {
    const clock = new FakeClock();
    const opening = openSinks(urls, { types, clock }).catch((error) => error);
    await clock.advance(ms);
    expect(await opening).toBeInstanceOf(InputError);
    return (await opening).message;
  }

  test('tries until the time limit, then names the cause and closes the others', async () => {
    const types = [scriptedSink('a'), scriptedSink('b', { connect: throws('host:1 refused hunter2', 'retry') })];
    const message = await failureOf(types, ['a', 'b?password=hunter2'], 10_000);
    expect(message).toBe('sink "b": host:1 refused *** (gave up after 10s; connect_timeout sets how long to wait)');
    expect(types[0].calls).toEqual(['connect', 'close']);
    expect(types[1].calls.filter((call) => call === 'connect').length).toBeGreaterThan(5);
  });

  test('does not wait after a permanent error, even for another sink', async () => {
    const types = [scriptedSink('a', { connect: hang }), scriptedSink('b', { connect: throws('bad login', 'stop') })];
    expect(await failureOf(types, ['a', 'b'], 0)).toBe('sink "b": bad login');
  });

  test('gives up on a library that ignores the signal', async () => {
    const types = [scriptedSink('a', { connect: () => new Promise(() => {}) })];
    expect(await failureOf(types, ['a?connect_timeout=1s'], 3000)).toMatch(/no answer.*after 1s/);
  });

  test('ends when the run is interrupted', async () => {
    const interrupt = new AbortController();
    const opening = openSinks('a', { types: [scriptedSink('a', { connect: hang })], signal: interrupt.signal });
    setImmediate(() => interrupt.abort(new Error('interrupted')));
    await expect(opening).rejects.toThrow('interrupted');
  });
});

describe('errors', () => {
  test('are retried with growing waits, a reconnect and one warning', async () => {
    const times = [];
    const sink = scriptedSink('a', {
      write(batch, receipt) {
        if (times.push(run.clock.now()) <= 8) throw new SinkError('down', 'reconnect');
        deliverAll(batch, receipt);
      },
    });
    const run = await open([sink]);
    await run.send(5);
    await run.clock.advance(1000);
    expect(run.status()).toMatchObject({ state: 'retrying', pending: 5, lastError: 'down' });
    await run.clock.advance(20_000);
    expect(run.status()).toMatchObject({ state: 'ready', delivered: 5 });
    [100, 200, 400, 800, 1600, 3200, 5000, 5000].forEach((ceiling, i) => {
      expect(times[i + 1] - times[i]).toBeGreaterThanOrEqual(ceiling / 2);
      expect(times[i + 1] - times[i]).toBeLessThanOrEqual(ceiling);
    });
    expect(sink.calls.slice(0, 5)).toEqual(['connect', 'write', 'close', 'connect', 'write']);
    expect(run.logs.map(({ message }) => message)).toEqual(['down (retrying)', 'delivering again']);
  });

  test('wait as long as the destination asks, which shows in the latency', async () => {
    const write = vi.fn(deliverAll).mockImplementationOnce(throws('busy', 'retry', { retryAfterMs: 20_000 }));
    const run = await open([scriptedSink('a', { write })]);
    await run.send(2);
    await run.clock.advance(19_999);
    expect(write).toHaveBeenCalledTimes(1);
    await run.clock.advance(1);
    const { latency } = run.status();
    expect(latency).toMatchObject({ count: 2, sumMs: 40_000 });
    expect(latency.buckets.slice(-3).map(({ count }) => count)).toEqual([0, 2, 2]);
  });

  test('that are permanent are logged once, and end the run when no sink is left', async () => {
    const second = vi.fn(deliverAll);
    const types = [
      scriptedSink('a', { write: throws('denied', 'stop') }),
      scriptedSink('b', { write: second }),
      scriptedSink('tap', {}, { tap: true }),
    ];
    const run = await open(types);
    await run.send(30, { batchSize: 10 });
    expect(await isSettled(run.delivery.ended)).toBe(false);
    second.mockImplementation(() => JSON.parse('{'));
    await run.send(10);
    await run.delivery.ended;
    expect(await run.close()).toMatchObject({ state: 'stopped', failed: 40 });
    expect(errorsIn(run.logs)).toEqual(['denied', expect.stringMatching(/JSON/)]);
  });

  test('a closed pipe ends the run quietly, whatever other sinks there are', async () => {
    const run = await open([scriptedSink('a', { write: throws('gone', 'quit') }), scriptedSink('b')]);
    await run.send(10);
    await run.delivery.ended;
    expect(await run.close()).toMatchObject({ state: 'finished', dropped: 10 });
    expect([run.delivery.undelivered, run.logs.filter(({ level }) => level !== 'debug')]).toEqual([false, []]);
  });
});

describe('a full queue', () => {
  test('holds the engine until there is room, or until it is interrupted', async () => {
    let release = () => {};
    const released = new Promise((resolve) => {
      release = resolve;
    });
    const write = (batch, receipt) => released.then(() => deliverAll(batch, receipt));
    const run = await open([scriptedSink('a', { write })], ['a?queue_bytes=1KiB']);
    await run.send(10);
    const interrupt = new AbortController();
    const [first, second] = [run.delivery.room(interrupt.signal), run.delivery.room()];
    expect(await isSettled(first)).toBe(false);
    interrupt.abort();
    expect([await isSettled(first), await isSettled(second)]).toEqual([true, false]);
    release();
    expect(await isSettled(second)).toBe(true);
  });

  test('drops and counts if asked, and the other sinks get everything', async () => {
    const run = await open(
      [scriptedSink('a', { write: hang }), scriptedSink('b')],
      ['a?on_full=drop&queue_bytes=100KB', 'b'],
    );
    await run.send(5000);
    expect(run.delivery.status()).toMatchObject([{ pending: 1000, dropped: 4000 }, { delivered: 5000 }]);
    expect(run.status().queuedBytes).toBeLessThanOrEqual(100_000);
  });
});

describe('closing', () => {
  test('waits for as long as a slow sink moves', async () => {
    const write = (batch, receipt) => run.clock.sleep(900).then(() => deliverAll(batch, receipt));
    const run = await open([scriptedSink('a', { write, batchBytes: 1 })]);
    await run.send(20, { batchSize: 1 });
    const closing = run.close({ timeoutMs: 1000 });
    await run.clock.advance(18_000);
    expect(await closing).toMatchObject({ state: 'closed', delivered: 20 });
  });

  test('fails what a stuck sink has left, and says why', async () => {
    const sink = scriptedSink('a', { write: throws('down', 'retry') });
    const run = await open([sink, scriptedSink('tap', { write: hang }, { tap: true })]);
    await run.send(20, { batchSize: 5 });
    const closing = run.close({ timeoutMs: 1000 });
    await run.clock.advance(1000);
    expect(await closing).toMatchObject({ failed: 20, queuedBytes: 0 });
    expect(errorsIn(run.logs)).toEqual(['gave up on the remaining events after 1s without progress: down']);
    expect([sink.calls.at(-1), run.delivery.undelivered]).toEqual(['close', true]);
  });

  test('does not take a silent sink at its word', async () => {
    const run = await open([scriptedSink('a', { write() {} })]);
    await run.send(3);
    expect(await run.close()).toMatchObject({ delivered: 0, failed: 3 });
  });

  test('counts a failed flush as undelivered', async () => {
    const run = await open([scriptedSink('a', { flush: throws('cannot rename', 'stop') })]);
    await run.send(3);
    expect(await run.close()).toMatchObject({ delivered: 3, lastError: 'cannot rename' });
    expect(run.delivery.undelivered).toBe(true);
  });
});

test('a trickle into a sink that holds its events is gathered, so that receipts stay few', async () => {
  const sink = scriptedSink('a', { write() {} });
  const run = await open([sink]);
  await run.send(600, { batchSize: 1 });
  await run.clock.advance(1000);
  expect(sink.batches.slice(255).map(({ count }) => count)).toEqual([1, 344]);
});

describe('live changes', () => {
  test('a sink gets the events from when it is added until it is removed', async () => {
    const types = [scriptedSink('a'), scriptedSink('b')];
    const run = await open(types, ['a']);
    run.delivery.accept(numberedEvent(100));
    await run.delivery.add(sinkFromUrl('b', { types }));
    await expect(run.delivery.add(sinkFromUrl('b', { types }))).rejects.toThrow('already a sink named "b"');
    run.delivery.accept(numberedEvent(101));
    expect(await run.delivery.remove('b')).toMatchObject({ state: 'closed', offered: 1, delivered: 1 });
    await expect(run.delivery.remove('b')).rejects.toThrow('there is no sink "b"');
    await run.send(1);
    expect(await run.close()).toMatchObject({ delivered: 3 });
    expect(numbersIn(types[1].batches[0])).toEqual([101]);
    await expect(run.delivery.add(sinkFromUrl('b', { types }))).rejects.toThrow('the run is ending');
  });

  const wider = [masterNamed('events', { type: objectOf({ n: INT, text: STRING, more: INT }) })];

  test('a reload switches the encoder between two events', async () => {
    const sink = scriptedSink('a');
    const run = await open([sink]);
    run.delivery.accept(numberedEvent(0));
    await run.delivery.setMasters([...wider, masterNamed('second')]);
    await run.sendEvents([numberedEvent(1, { value: { n: 1, text: '', more: 2 } }), numberedEvent(2, { master: 1 })]);
    expect(await run.close()).toMatchObject({ delivered: 3 });
    expect(payloadAt(sink.batches[1], 0).toString()).toBe('{"n":1,"text":"","more":2}');
  });

  test('a reload that fixed columns cannot follow changes nothing', async () => {
    const types = [scriptedSink('a'), scriptedSink('b')];
    const run = await open(types, ['a', 'b?format=csv']);
    await expect(run.delivery.setMasters(wider)).rejects.toThrow(/sink "b".*csv has fixed columns.*"events"/);
    await run.send(1);
    await run.close();
    expect(Object.keys(JSON.parse(payloadAt(types[0].batches[0], 0)))).toEqual(['n', 'text']);
  });

  test('a change of a source comes in order with the events', async () => {
    const seen = [];
    const write = (batch, receipt) => seen.push(numbersIn(batch)) && deliverAll(batch, receipt);
    const run = await open([scriptedSink('a', { write, sourceChanged: (...change) => seen.push(change) })]);
    run.delivery.accept(numberedEvent(0));
    run.delivery.sourceChanged(0, 3, false);
    run.delivery.accept(numberedEvent(1));
    await run.close();
    expect(seen).toEqual([[0], [0, 3, false], [1]]);
  });
});
