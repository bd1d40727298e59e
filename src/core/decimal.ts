// A decimal is held as a number. It stands for its shortest digits: 0.1 at scale 20 is 0.1000…, not 0.1000…0555.

/** Up to 15 digits survive the way through a number. */
export const EXACT_DIGITS_BELOW = 1e15;

/** A finite `value` times 10^scale, rounded half away from zero. */
export function unscaledOf(value: number | bigint, scale: number): bigint {
  if (typeof value === 'bigint') return value * 10n ** BigInt(scale);
  const factor = 10 ** scale;
  const scaled = Math.round(value * factor);
  if (scale <= 15 && Math.abs(scaled) < EXACT_DIGITS_BELOW && scaled / factor === value) return BigInt(scaled);

  const [mantissa, exponent] = Math.abs(value).toExponential().split('e');
  const digits = mantissa.replace('.', '');
  const shift = Number(exponent) - (digits.length - 1) + scale;
  const power = 10n ** BigInt(Math.abs(shift));
  const size = shift >= 0 ? BigInt(digits) * power : (BigInt(digits) + power / 2n) / power;
  return value < 0 ? -size : size;
}

/** A finite `value` with exactly `scale` places and no exponent. */
export function decimalText(value: number, scale: number): string {
  const unscaled = unscaledOf(value, scale);
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  const unsigned = scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  return unscaled < 0n ? `-${unsigned}` : unsigned;
}
