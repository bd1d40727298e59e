// Kinesis' JSON protocol, spoken without the SDK, for kinesalite and moto.
import { createRequire } from 'node:module';
import { until } from '../../support/sink-harness.ts';
import { freePort, startProcess } from './process.ts';

const CREDENTIAL = 'Credential=testing/20260101/us-east-1/kinesis/aws4_request';

export async function startKinesalite() {
  const port = await freePort();
  const kinesalite = JSON.stringify(createRequire(import.meta.url).resolve('kinesalite'));
  const settings = '{ createStreamMs: 0, deleteStreamMs: 0, shardLimit: 1000 }';
  const script = `require(${kinesalite})(${settings}).listen(${port}, '127.0.0.1')`;
  return { ...(await startProcess(process.execPath, ['-e', script], { port })), port };
}

export async function callKinesis(port, action, request) {
  const response = await fetch(`http://127.0.0.1:${port}/`, {
    method: 'POST',
    headers: {
      'content-type': 'application/x-amz-json-1.1',
      'x-amz-target': `Kinesis_20131202.${action}`,
      'x-amz-date': '20260101T000000Z',
      authorization: `AWS4-HMAC-SHA256 ${CREDENTIAL}, SignedHeaders=host, Signature=0`,
    },
    body: JSON.stringify(request),
  });
  const text = await response.text();
  if (!response.ok) throw new Error(`${action} failed: ${text}`);
  return JSON.parse(text || '{}');
}

export async function createStream(port, StreamName) {
  await callKinesis(port, 'CreateStream', { StreamName, ShardCount: 3 });
  const describe = () => callKinesis(port, 'DescribeStream', { StreamName });
  await until(async () => (await describe()).StreamDescription.StreamStatus === 'ACTIVE');
}

/** Every record as `{ shard, key, body }`, shard by shard. */
export async function readStream(port, StreamName) {
  const records = [];
  for (const { ShardId } of (await callKinesis(port, 'ListShards', { StreamName })).Shards) {
    const start = { StreamName, ShardId, ShardIteratorType: 'TRIM_HORIZON' };
    let { ShardIterator } = await callKinesis(port, 'GetShardIterator', start);
    while (ShardIterator) {
      const { Records, NextShardIterator } = await callKinesis(port, 'GetRecords', { ShardIterator, Limit: 10_000 });
      for (const { PartitionKey, Data } of Records) {
        records.push({ shard: ShardId, key: PartitionKey, body: Buffer.from(Data, 'base64').toString() });
      }
      ShardIterator = Records.length > 0 && NextShardIterator;
    }
  }
  return records;
}
