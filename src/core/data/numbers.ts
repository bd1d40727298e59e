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

/** Accountants write a negative amount as (1.50) or 1.50-. */
const NEGATIVE_AMOUNT = /^\(([\d.,]+)\)$|^([\d.,]+)-$/;

export function isNegativeAmount(cell: string): boolean {
  return NEGATIVE_AMOUNT.test(cell);
}

/** A number as a cell spells it. Digits beyond ±2^53 without decimals or an exponent give a bigint. */
export function readNumber(cell: string, mark: DecimalMark): number | bigint | undefined {
  let text = cell;
  if (!PLAIN[mark].test(text)) {
    // Full-width digits become ASCII, and the other spellings of a minus a hyphen.
    text = text.replace(/[\uff0b-\uff19]/g, (wide) => wide.normalize('NFKC'));
    text = text.replace(/^\u2212/, '-').replace(NEGATIVE_AMOUNT, '-$1$2');
    if (text !== cell) return readNumber(text, mark);
    if (!GROUPED[mark].test(text)) return undefined;
    text = text.replace(GROUP_MARKS[mark], '');
  }
  const number = Number(mark === ',' ? text.replace(',', '.') : text);
  if (!Number.isFinite(number)) return undefined;
  return Math.abs(number) > Number.MAX_SAFE_INTEGER && /^-?\d+$/.test(text) ? BigInt(text) : number;
}
