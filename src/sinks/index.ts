import type { SinkType } from '../core/sink.ts';
import { duckdb } from './database/duckdb.ts';
import { postgres } from './database/postgres.ts';
import { sqlite } from './database/sqlite.ts';
import { eventhubs } from './eventhubs/index.ts';
import { file } from './file.ts';
import { kafka } from './kafka/index.ts';
import { kinesis } from './kinesis.ts';
import { mqtt } from './mqtt/index.ts';
import { pubsub } from './pubsub/index.ts';
import { s3 } from './s3.ts';
import { stdout } from './stdout.ts';
import { webhook } from './webhook/index.ts';

/** Every kind of sink. Each loads its client library on first use. */
export const sinkTypes: readonly SinkType[] = [
  stdout,
  file,
  s3,
  kafka,
  kinesis,
  pubsub,
  eventhubs,
  mqtt,
  webhook,
  postgres,
  sqlite,
  duckdb,
];
