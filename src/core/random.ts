// Keyed random numbers. Seeded output rests on every constant here: changing one breaks stored truth logs.

const TWO_32 = 2 ** 32;

/** A 64-bit key, as two signed 32-bit halves. */
export interface Key {
  hi: number;
  lo: number;
}

/** A bijection on 32-bit integers in which every input bit reaches every output bit. */
export function mix(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
  return x ^ (x >>> 15);
}

/** The key of a name, such as a seed, a record or a field path, under an optional parent key. */
export function keyOf(name: string, parent: Key = { hi: 0x243f6a88, lo: 0x13198a2e }): Key {
  let { hi, lo } = parent;
  for (let i = 0; i <= name.length; i++) {
    hi = mix(hi + (i < name.length ? name.charCodeAt(i) : ~name.length)) ^ lo;
    lo = mix(lo + 0x3c6ef372) ^ mix(hi);
  }
  return { hi, lo };
}

/** Sets `target` to the key of item (`major`, `minor`) under `parent`. Distinct 32-bit pairs get distinct keys. */
export function deriveKey(target: Key, parent: Key, major: number, minor: number): void {
  let hi = parent.hi ^ major;
  let lo = parent.lo ^ minor;
  if (minor >= TWO_32) hi ^= mix(Math.floor(minor / TWO_32));
  lo ^= mix(hi);
  hi ^= mix(lo + 0x3c6ef372);
  target.hi = hi;
  target.lo = lo ^ mix(hi + 0x510e527f);
}

/** A stream of random numbers that can be moved to any key at no cost. */
export class Random {
  #counter = 0;
  #salt = 0;

  static from(key: Key): Random {
    return new Random().seek(key.hi, key.lo);
  }

  /** Starts the stream that belongs to a key. */
  seek(hi: number, lo: number): this {
    this.#counter = hi;
    this.#salt = lo;
    return this;
  }

  /** 32 random bits, as a signed integer. */
  bits(): number {
    this.#counter = (this.#counter + 0x61c88647) | 0;
    return mix(mix(this.#counter) ^ this.#salt);
  }

  /** In [0, 1), with 53 random bits. */
  float(): number {
    return ((this.bits() >>> 5) * 2 ** 26 + (this.bits() >>> 6)) / 2 ** 53;
  }

  /** A whole number in [0, size), for a size up to 2^53. */
  below(size: number): number {
    return Math.floor(size <= 65536 ? ((this.bits() >>> 0) / TWO_32) * size : this.float() * size);
  }

  /** True with a probability from 0 to 1. */
  chance(probability: number): boolean {
    return (this.bits() >>> 0) / TWO_32 < probability;
  }
}

/** A keyed shuffle of [0, size) that needs no memory: a Feistel network, repeated until it lands in range. */
export function permutation(size: number, key: Key): (index: number) => number {
  const half = 2 ** Math.max(2, Math.ceil(Math.log2(size) / 2));
  const mask = half - 1;
  const random = Random.from(key);
  const roundKeys = Int32Array.from({ length: 6 }, () => random.bits());
  return (index) => {
    let left = Math.floor(index / half);
    let right = index % half;
    for (;;) {
      for (let round = 0; round < roundKeys.length; round += 2) {
        left ^= mix(right ^ roundKeys[round]) & mask;
        right ^= mix(left ^ roundKeys[round + 1]) & mask;
      }
      const value = left * half + right;
      if (value < size) return value;
    }
  };
}
