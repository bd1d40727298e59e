// The management port's language: a line of words, which may be quoted.
import { InputError, show } from '../core/errors.ts';
import { closest } from '../core/suggest.ts';
import { type Command, commands } from './commands.ts';

/** Quotes keep spaces in a word, as in where="temp > 30". They may begin anywhere in it. */
export function splitWords(line: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let quote = '';
  for (const character of line) {
    if (quote === '' && /\s/.test(character)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else if (character === quote || (quote === '' && (character === '"' || character === "'"))) {
      quote = quote === '' ? character : '';
      word ??= '';
    } else {
      word = (word ?? '') + character;
    }
  }
  if (quote !== '') throw new InputError(`the quote ${quote} is not closed`);
  return word === undefined ? words : [...words, word];
}

export function usageOf({ name, usage }: Pick<Command, 'name' | 'usage'>): string {
  return `${name} ${usage}`.trim();
}

function unknownCommand(words: readonly string[], others: readonly string[]): InputError {
  const [first, second] = words.map((word) => word.toLowerCase());
  const family = commands.filter(({ name }) => name.startsWith(`${first} `));
  const names = [...commands.map(({ name }) => name), ...others];
  const similar = closest(`${first} ${second}`, names) ?? closest(first, names);
  let mend = 'type help for the commands';
  if (similar) mend = `did you mean "${similar}"? Type help for the commands`;
  else if (family.length > 0) mend = `expected one of: ${family.map(({ name }) => name).join(', ')}`;
  return new InputError(`unknown command ${show(words.slice(0, 2).join(' '))}; ${mend}`);
}

/** The command that the words name, and its arguments. `others` are the names that the port itself answers. */
export function parseCommand(words: readonly string[], others: readonly string[]): [Command, Record<string, unknown>] {
  const spoken = (length: number): string => words.slice(0, length).join(' ').toLowerCase();
  const command = commands.find(({ name }) => name === spoken(name.split(' ').length));
  if (!command) throw unknownCommand(words, others);
  const rest = words.slice(command.name.split(' ').length);
  const keys = Object.keys(command.args.shape);
  const needsOne = command.usage.startsWith('<') && rest.length === 0;
  if (needsOne || (!command.fromWords && rest.length > keys.length)) throw new InputError(`write: ${usageOf(command)}`);
  return [command, command.fromWords?.(rest) ?? Object.fromEntries(rest.map((word, i) => [keys[i], word]))];
}
