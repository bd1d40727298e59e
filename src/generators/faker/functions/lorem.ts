import { type Draw, define, drawCount, exactly, type FakerFunctions, withoutOptions } from '../definition.ts';
import type { LocaleData } from '../locale-data.ts';
import { count, type Range, shortText } from '../options.ts';
import { oneOfDraws } from '../templates.ts';

const WORDS_IN_SENTENCE = { min: 3, max: 10 };

export function repeated(draw: Draw<string>, times: Range, separator: string): Draw<string> {
  return (random, moment) => {
    const wanted = drawCount(random, times);
    let text = wanted > 0 ? draw(random, moment) : '';
    for (let i = 1; i < wanted; i++) text += separator + draw(random, moment);
    return text;
  };
}

function words(data: LocaleData, size: Range): Draw<string> {
  return repeated(data.prepared('lorem.word').draw, size, ' ');
}

function sentence(data: LocaleData, size: Range): Draw<string> {
  const drawWord = data.prepared('lorem.word').draw;
  const openers = data.table('sentence openers', () =>
    data.entry('lorem.word').map((word) => word.charAt(0).toUpperCase() + word.slice(1)),
  );
  return (random, moment) => {
    const wanted = drawCount(random, size);
    let text = wanted > 0 ? openers[random.below(openers.length)] : '';
    for (let i = 1; i < wanted; i++) text += ` ${drawWord(random, moment)}`;
    return `${text}.`;
  };
}

function sentences(data: LocaleData, size: Range, separator = ' '): Draw<string> {
  return repeated(sentence(data, WORDS_IN_SENTENCE), size, separator);
}

export const lorem: FakerFunctions = {
  'lorem.words': define({
    options: { count },
    prepare: ({ count = exactly(3) }, data) => ({ draw: words(data, count) }),
  }),
  'lorem.sentence': define({
    // Up to faker 6 a second argument was accepted and had no effect.
    options: { count, range: count },
    prepare: ({ count = WORDS_IN_SENTENCE }, data) => ({ draw: sentence(data, count) }),
  }),
  'lorem.sentences': define({
    options: { count, separator: shortText },
    prepare: ({ count = { min: 2, max: 6 }, separator }, data) => ({ draw: sentences(data, count, separator) }),
  }),
  'lorem.lines': define({
    options: { count },
    prepare: ({ count = { min: 1, max: 5 } }, data) => ({ draw: sentences(data, count, '\n') }),
  }),
  'lorem.paragraph': define({
    options: { count },
    prepare: ({ count = exactly(3) }, data) => ({ draw: sentences(data, count) }),
  }),
  'lorem.paragraphs': define({
    options: { count, separator: shortText },
    prepare: ({ count = exactly(3), separator = '\n' }, data) => ({
      draw: repeated(sentences(data, exactly(3)), count, separator),
    }),
  }),
  'lorem.text': withoutOptions((data) => ({
    draw: oneOfDraws(
      ['sentence', 'sentences', 'paragraph', 'paragraphs', 'lines'].map((name) => data.prepared(`lorem.${name}`).draw),
    ),
  })),
};
