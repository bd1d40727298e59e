// What a field's name, or a value itself, says about how personal it is.
import { faker } from '@faker-js/faker/locale/en';
import { endsIn, wordsOf } from '../../importers/guess.ts';

const named = (words: string) => {
  const pattern = endsIn(words);
  return (name: string): boolean => pattern.test(wordsOf(name));
};

const ROLES =
  'user|customer|client|contact|person|people|employee|author|owner|assignee|reporter|reviewer|manager|driver|patient|' +
  'doctor|student|teacher|member|sender|recipient|buyer|seller|guest|passenger|player|director|actor|agent|holder|' +
  'friend|spouse|parent|mother|father|child|operator|salesperson|rep';
const NAME_PARTS = 'first|last|middle|given|family|maiden|full|display|nick|sur|fore|screen|real|legal|f|l|vor|nach';

const ofPerson = named(`(${ROLES})s?(_names?)?|(${NAME_PARTS})_names?|by|login|handle|nom|prenom|nombre|apellido`);

export const isIdName = named(
  'id|uuid|guid|key|seq|sequence|index|offset|serial|no|nr|row|(order|invoice|ticket)_number',
);
export const isMomentName = named(
  'at|time|timestamp|datetime|ts|created|updated|modified|eventtime|(time|ts|at)_(ms|s|us)',
);
export const isPersonName = (name: string): boolean =>
  /^names?$/i.test(name.trim()) || (ofPerson(name) && !/user_?agent/.test(wordsOf(name)));
/** Values that reach or identify someone, or open something. */
export const isSecretName = named(
  '(phone|telephone|mobile|tel|fax|account|card|passport|licen[cs]e|tax)_(number|no|num)|phone|telephone|mobile|tel|fax|' +
    'ssn|iban|pan|cvv|pin|password|passwd|secret|token|api_key|credit_card|street|address|address_line_?|e_mail',
);

let knownNames: Record<'first' | 'last', ReadonlySet<string>> | undefined;

function isKnown(word: string, part: 'first' | 'last'): boolean {
  const setOf = (lists: object): Set<string> =>
    new Set(
      Object.values(lists)
        .flat()
        .map((name) => name.toLowerCase()),
    );
  const { first_name, last_name } = faker.definitions.person;
  knownNames ??= { first: setOf(first_name), last: setOf(last_name) };
  return knownNames[part].has(word.toLowerCase());
}

export const isFirstName = (word: string): boolean => isKnown(word, 'first');
export const isLastName = (word: string): boolean => isKnown(word, 'last');

/** Two or three words, of which one is a known first name and all are capitalised, or one is a known last name. */
export function isFullName(text: string): boolean {
  const words = text
    .replace(/^(Mr|Mrs|Ms|Miss|Dr)\.? /, '')
    .split(/,? |[._]/)
    .filter(Boolean);
  if (words.length < 2 || words.length > 4 || !words.every((word) => /^[\p{L}'-]+$/u.test(word))) return false;
  const first = text.includes(',') ? words[1] : words[0];
  return isFirstName(first) && (words.every((word) => /^\p{Lu}/u.test(word)) || words.slice(1).some(isLastName));
}
