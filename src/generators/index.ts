import { aggregates } from './aggregates.ts';
import type { Builtin } from './builtin.ts';
import { choices } from './choice.ts';
import { multipleOf, regexAll } from './constrained.ts';
import { continuous } from './continuous.ts';
import { conversions } from './conversions.ts';
import { discrete } from './discrete.ts';
import { identities } from './identities/index.ts';
import { keyed } from './keyed.ts';
import { lists } from './lists.ts';
import { matches } from './matches.ts';
import { maths } from './maths.ts';
import { movement } from './movement.ts';
import { numbers } from './numbers.ts';
import { profiles } from './profiles.ts';
import { randomText } from './random-text.ts';
import { regex } from './regex/index.ts';
import { sequences } from './sequences.ts';
import { series } from './series.ts';
import { strings } from './strings.ts';
import { times } from './time/index.ts';
import { uuids } from './uuid.ts';

/** The built-in functions, under the headings of the reference page. */
export const families: Readonly<Record<string, readonly Builtin[]>> = {
  'Random values': [...numbers, multipleOf, ...choices, ...uuids],
  Distributions: [...continuous, ...discrete],
  'Random text': [regex, regexAll, ...randomText],
  'People and places': identities,
  'Keys and distinct values': keyed,
  Series: series,
  Movement: movement,
  'Load profiles': profiles,
  Time: times,
  Maths: maths,
  Text: [...strings, matches],
  'Text or lists': sequences,
  Lists: [...aggregates, ...lists],
  Conversions: conversions,
};

export const builtins: readonly Builtin[] = Object.values(families).flat();
