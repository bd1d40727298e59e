// Writes docs/functions.md from the declarations of the built-in functions. Build first.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const INTRODUCTION = `# Functions

<!-- Generated from the declarations by \`npm run docs:functions\`. -->

These functions can be called in any expression. Arguments go by position. One shown as \`name?\` or \`name = default\`
may be left out. One shown as \`#name\` must be a constant; the others may also be fields or calls.

- A null argument makes the call null, except where a function says what it does with nulls.
- Impossible constants are refused at load. A computed argument that is out of range, such as \`sqrt(x)\` with a
  negative \`x\`, is an error that names the field.
- Text has at most 16,777,216 characters, and a list that a function makes has at most 1,000,000 items.
- Results depend on neither the host's clock, time zone nor locale, and numbers do not depend on the Node version.
  Only the rules of named time zones, and Unicode's letter tables, come from Node.

For functions of your own, see [plug-ins](plugins.md).`;

const NOTES = {
  Distributions: 'Each of these, and `int`, `float` and a `pick` of numbers, can be drawn with a correlation.',
  'Keys and distinct values':
    "The `keyed` functions ignore the seed and the field, so equal keys give equal values in every record and every run. `7` and `'7'` are the same key.",
  Series:
    '`walk`, `revertingWalk` and `counter` keep state for each source, and start again after a `reboot` fault. The others are functions of time. A computed period is in milliseconds.',
  Movement: 'Speeds are in km/h, and may change from event to event. Coordinates have six decimals.',
  'Load profiles':
    "These depend on the time since the start of the run. For a rising load, use one in an interval: `1000 / ramp(1, 50, '10m')`.",
  Time: `A time is a timestamp, a date, ISO 8601 text (UTC unless it has an offset) or epoch milliseconds, in the years 0 to
9999. The bounds of \`timestamp\` and \`date\` may also be \`'now'\`, or a distance from the event's time such as \`'-30d'\`,
\`'+2h'\` or \`'-18y'\`. A zone is an IANA name such as \`'Europe/Berlin'\`, or an offset such as \`'+05:30'\`.`,
  'Text or lists': 'Text is counted in Unicode code points.',
  Lists: '`sum`, `count`, `avg`, `min` and `max` pass over nulls.',
};

const TIME_PATTERNS = `## Time patterns

A pattern with a \`%\` is read as strftime's, any other as Java's. Names are English. In a Java pattern, text in single
quotes is kept, and the number of letters is the least width. In strftime, \`%-d\` drops the padding.

| Part | Java | strftime | Example |
|---|---|---|---|
| Year | \`yyyy\` \`uuuu\`, \`yy\` | \`%Y\`, \`%y\` | 2024, 24 |
| Quarter | \`Q\` | | 1 |
| Month | \`MM\`, \`MMM\`, \`MMMM\` | \`%m\`, \`%b\`, \`%B\` | 03, Mar, March |
| Day of the month, of the year | \`dd\`, \`DDD\` | \`%d\` \`%e\`, \`%j\` | 09, 069 |
| Weekday | \`EEE\`, \`EEEE\`, \`e\` | \`%a\`, \`%A\`, \`%u\` (\`%w\` from Sunday as 0) | Sat, Saturday, 6 |
| ISO week and its year | \`ww\`, \`YYYY\` | \`%V\`, \`%G\` | 10, 2024 |
| Hour | \`HH\` (\`kk\` from 1), \`hh\` (\`KK\` from 0), \`a\` | \`%H\` \`%k\`, \`%I\` \`%l\`, \`%p\` | 14, 02, PM |
| Minute, second | \`mm\`, \`ss\` | \`%M\`, \`%S\` | 05, 07 |
| Fraction | \`SSS\`, \`SSSSSS\` | \`%L\`, \`%f\`, \`%N\` | 120, 120000 |
| Offset | \`Z\` \`xx\`, \`xxx\`; \`X\` to \`XXX\` write UTC as Z | \`%z\`, \`%:z\` | +0100, +01:00 |
| Zone, by the name given | \`z\` \`VV\` | \`%Z\` | Europe/Berlin |
| Epoch seconds | | \`%s\` | 1709989507 |
| Shorthands | | \`%F\` \`%T\` \`%R\` \`%r\` \`%D\` \`%x\` \`%X\` \`%c\` \`%n\` \`%t\` \`%%\` | |

When reading, what the pattern lacks is as on 1970-01-01 at 00:00, and two-digit years run from 1969 to 2068. A local
time that occurs twice is the first of the two; one that the clocks skip moves on by the gap.`;

function parameterText({ name, schema, computed, rest }) {
  const label = `${rest ? '...' : ''}${computed ? '' : '#'}${name}`;
  const { defaultValue } = schema.def;
  if (typeof defaultValue === 'string') return defaultValue.length > 20 ? `${label}?` : `${label} = '${defaultValue}'`;
  if (defaultValue !== undefined) return `${label} = ${defaultValue}`;
  return schema.safeParse(undefined).success ? `${label}?` : label;
}

function row({ name, summary, params, examples }) {
  const signature = `\`${name}(${params.map(parameterText).join(', ')})\``;
  const cells = [signature, summary, examples.map((example) => `\`${example}\``).join('<br>')];
  return `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
}

export function functionReference(families) {
  const sections = Object.entries(families).flatMap(([heading, functions]) => [
    `## ${heading}`,
    ...(NOTES[heading] ? [NOTES[heading]] : []),
    ['| Function | Gives | Examples |', '|---|---|---|', ...functions.map(row)].join('\n'),
  ]);
  return `${[INTRODUCTION, ...sections, TIME_PATTERNS].join('\n\n')}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { families } = await import('../dist/generators/index.js');
  writeFileSync(new URL('../docs/functions.md', import.meta.url), functionReference(families));
}
