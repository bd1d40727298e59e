export type DecimalMark = '.' | ',';

// A leading zero, or a plus before many digits, marks a code or a phone number, which must stay text.
const PLAIN: Readonly<Record<DecimalMark, RegExp>> = {
  '.': /^(?:-|\+(?!\d{7}))?(?:(?:0|[1-9]\d*)(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?$/i,
  ',': /^(?:-|\+(?!\d{7}))?(?:0|[1-9]\d*)(?:,\d+)?(?:e[-+]?\d+)?$/i,
};
// Groups that plain spaces divide count only before decimals, since phone numbers are written that way too.
const GROUPED: Readonly<Record<DecimalMark, RegExp>> = {
  '.': /^[-+]?[1-9]\d{0,2}(?:(?:[,'’\u00a0\u202f]\d{3})+(?:\.\d+)?|(?: \d{3})+\.\d+)$/,
  ',': /^[-+]?[1-9]\d{0,2}(?:(?:[.'’\u00a0\u202f]\d{3})+(?:,\d+)?|(?: \d{3})+,\d+)$/,
};
const GROUP_MARKS: Readonly<Record<DecimalMark, RegExp>> = { '.': /[^-\d.]/g, ',': /[^-\d,]/g };

/** A number as a cell spells it. Digits beyond ±2^53 without decimals or an exponent give a bigint. */
export function readNumber(cell: string, mark: DecimalMark): number | bigint | undefined {
  let text = cell.startsWith('\u2212') ? `-${cell.slice(1)}` : cell;
  if (!PLAIN[mark].test(text)) {
    if (!GROUPED[mark].test(text)) return undefined;
    text = text.replace(GROUP_MARKS[mark], '');
  }
  const number = Number(mark === ',' ? text.replace(',', '.') : text);
  if (!Number.isFinite(number)) return undefined;
  return Math.abs(number) > Number.MAX_SAFE_INTEGER && /^-?\d+$/.test(text) ? BigInt(text) : number;
}
