// Schemas as users write them, each with a type and events that fit it.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import {
  ANY,
  arrayOf,
  BYTES,
  DATE,
  FLOAT,
  INT,
  INT64,
  objectOf,
  orNull,
  STRING,
  TIMESTAMP,
} from '../../src/core/types.ts';

/** A folder for one test, with these files in it. Returns the function that gives a path inside it. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'headwater-formats-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return (name) => join(folder, name);
}

const tree = {
  type: 'record',
  name: 'Tree',
  fields: [
    { name: 'label', type: 'string' },
    { name: 'children', type: { type: 'array', items: 'Tree' }, default: [] },
  ],
};

export const ownAvro = {
  text: JSON.stringify(
    {
      type: 'record',
      name: 'Order',
      namespace: 'shop',
      doc: 'An order, with its größe',
      fields: [
        { name: 'state', type: { type: 'enum', name: 'State', symbols: ['OPEN', 'PAID'] } },
        { name: 'id', type: { type: 'string', logicalType: 'uuid' } },
        { name: 'count', aliases: ['quantity'], type: 'int' },
        { name: 'amount', type: ['null', 'int', 'long', 'double', 'string'] },
        { name: 'ratio', type: ['float', 'double'] },
        {
          name: 'price',
          type: { type: 'fixed', name: 'Price', size: 5, logicalType: 'decimal', precision: 10, scale: 2 },
        },
        { name: 'hash', type: { type: 'fixed', name: 'Hash', size: 2 } },
        { name: 'placed', type: ['string', { type: 'long', logicalType: 'timestamp-micros' }] },
        { name: 'opens', type: { type: 'int', logicalType: 'time-millis' } },
        { name: 'due', type: [{ type: 'int', logicalType: 'date' }, 'null'] },
        { name: 'labels', type: { type: 'map', values: 'long' } },
        { name: 'tree', type: tree },
        { name: 'channel', type: 'string', default: 'web' },
        { name: 'note', type: ['string', 'null'] },
      ],
    },
    null,
    2,
  ),
  type: objectOf({
    id: STRING,
    state: STRING,
    quantity: INT,
    amount: ANY,
    ratio: FLOAT,
    price: FLOAT,
    hash: BYTES,
    placed: TIMESTAMP,
    opens: STRING,
    due: orNull(DATE),
    labels: objectOf({ a: INT, 'b c': INT64 }),
    tree: ANY,
  }),
  values: [5, 2 ** 40, 1.5, 'five', null].map((amount) => ({
    id: '0f8fad5b-d9cb-469f-a165-70867728950e',
    state: 'PAID',
    quantity: -3,
    amount,
    ratio: 0.1,
    price: -19.9,
    hash: 'AP8=',
    placed: new Date('2400-02-29T23:59:59.999Z'),
    opens: '08:30:00.250',
    due: amount === null ? null : '1969-12-31',
    labels: { a: 1, 'b c': 2n ** 63n - 1n },
    tree: { label: 'root', children: [{ label: 'leaf' }] },
  })),
};

export const ownProto = {
  files: {
    'shop/money.proto': 'syntax = "proto3";\npackage shop;\nmessage Money { string currency = 1; sint64 cents = 2; }\n',
    'shop/order.proto': `syntax = "proto3";
package shop;
import "google/protobuf/timestamp.proto";
import "google/protobuf/wrappers.proto";
import "shop/money.proto";

message Tree { string label = 1; repeated Tree children = 2; }
message Shop {
  message Order {
    enum State { OPEN = 0; PAID = 7; }
    string user_id = 1;
    State state = 2;
    Money total = 3;
    repeated int32 deltas = 4;
    repeated fixed32 codes = 5 [packed = false];
    map<int32, string> names = 6;
    google.protobuf.Timestamp placed = 7;
    google.protobuf.StringValue note = 8;
    oneof payment { string card = 9; uint64 account = 10; }
    float weight = 11;
    sfixed64 offset = 12;
    Tree tree = 300000000;
    bool unset = 13;
  }
}
`,
  },
  type: objectOf({
    userId: STRING,
    state: STRING,
    total: objectOf({ currency: STRING, cents: INT }),
    deltas: arrayOf(INT),
    codes: arrayOf(INT),
    names: objectOf({ '-4': STRING }),
    placed: TIMESTAMP,
    note: orNull(STRING),
    card: orNull(STRING),
    account: orNull(INT64),
    weight: FLOAT,
    offset: INT,
    tree: ANY,
  }),
  value: {
    userId: 'ü1',
    state: 'PAID',
    total: { currency: 'EUR', cents: -(2 ** 53 - 1) },
    deltas: [-1, 300],
    codes: [2 ** 32 - 1],
    names: { '-4': 'four' },
    placed: new Date(-1),
    note: '',
    card: null,
    account: 2n ** 63n - 1n,
    weight: 0.5,
    offset: -(2 ** 40) - 1,
    tree: { label: 'root', children: [{ label: 'leaf' }] },
  },
};
