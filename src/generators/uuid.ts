import { z } from 'zod';
import { STRING } from '../core/types.ts';
import type { Bound, Builtin } from './builtin.ts';
import { constantParam, refuse } from './params.ts';

const HEX = Uint8Array.from('0123456789abcdef', (digit) => digit.charCodeAt(0));
const DASH = 45;
/** From 1582-10-15, where version 1 starts to count, to 1970. */
const GREGORIAN_OFFSET_MS = 12_219_292_800_000;

/** Four 32-bit words as a UUID. One call makes a flat string, which is far quicker to write out than a joined one. */
function format(a: number, b: number, c: number, d: number): string {
  // biome-ignore format: a row for each group of digits
  return String.fromCharCode(
    HEX[a >>> 28], HEX[(a >>> 24) & 15], HEX[(a >>> 20) & 15], HEX[(a >>> 16) & 15],
    HEX[(a >>> 12) & 15], HEX[(a >>> 8) & 15], HEX[(a >>> 4) & 15], HEX[a & 15], DASH,
    HEX[b >>> 28], HEX[(b >>> 24) & 15], HEX[(b >>> 20) & 15], HEX[(b >>> 16) & 15], DASH,
    HEX[(b >>> 12) & 15], HEX[(b >>> 8) & 15], HEX[(b >>> 4) & 15], HEX[b & 15], DASH,
    HEX[8 | ((c >>> 28) & 3)], HEX[(c >>> 24) & 15], HEX[(c >>> 20) & 15], HEX[(c >>> 16) & 15], DASH,
    HEX[(c >>> 12) & 15], HEX[(c >>> 8) & 15], HEX[(c >>> 4) & 15], HEX[c & 15],
    HEX[d >>> 28], HEX[(d >>> 24) & 15], HEX[(d >>> 20) & 15], HEX[(d >>> 16) & 15],
    HEX[(d >>> 12) & 15], HEX[(d >>> 8) & 15], HEX[(d >>> 4) & 15], HEX[d & 15],
  );
}

export const uuidV4: Bound = {
  type: STRING,
  distinct: true,
  draw: (random) => format(random.bits(), (random.bits() & ~0xf000) | 0x4000, random.bits(), random.bits()),
};

const uuidV7: Bound = {
  type: STRING,
  distinct: true,
  draw(random, { time }) {
    if (time < 0) refuse('event time', '1970 or later for a version 7 UUID', new Date(time));
    const middle = ((Math.floor(time) % 65536) << 16) | 0x7000 | (random.bits() & 0xfff);
    return format(Math.floor(time / 65536), middle, random.bits(), random.bits());
  },
};

const uuidV1: Bound = {
  type: STRING,
  distinct: true,
  draw(random, { time }) {
    // The count of 100 ns ticks needs 60 bits, so it is worked out in two halves.
    const ms = Math.floor(time) + GREGORIAN_OFFSET_MS;
    const low = (ms % 2 ** 32) * 10_000 + random.below(10_000);
    const high = Math.floor(ms / 2 ** 32) * 10_000 + Math.floor(low / 2 ** 32);
    // The multicast bit marks the node as random, so it is no real network card's address.
    return format(low % 2 ** 32, (high << 16) | 0x1000 | ((high >>> 16) & 0xfff), random.bits() | 0x100, random.bits());
  },
};

const VERSIONS: Readonly<Record<number, Bound>> = { 1: uuidV1, 4: uuidV4, 7: uuidV7 };

export const uuids: readonly Builtin[] = [
  {
    name: 'uuid',
    summary: "A UUID of version 1, 4 or 7. Versions 1 and 7 hold the event's time.",
    params: [constantParam('version', z.literal([1, 4, 7]).default(4))],
    examples: ['uuid()', 'uuid(7)', 'uuid(1)'],
    bind: ({ args }) => VERSIONS[args[0].value as number],
  },
];
