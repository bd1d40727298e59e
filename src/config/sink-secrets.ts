import type { z } from 'zod';
import type { Problem } from '../core/errors.ts';
import type { OptionMeta } from '../core/options.ts';
import { HIDDEN, scrub } from '../delivery/spec.ts';

export type Shape = Readonly<Record<string, z.ZodType>>;

const URL_PARTS = /^([a-z][\w+.-]*:\/\/)(?:([^/?#]*)@)?([^/?#@]*)([^@]*)$/i;
const URL_PASSWORD = /(?<=:\/\/[^/:@]*:).*(?=@)/s;

export function metaOf(option: z.ZodType | undefined): Partial<OptionMeta> {
  return (option?.meta() ?? {}) as Partial<OptionMeta>;
}

function textsIn(value: unknown): string[] {
  if (value === null || value === undefined) return [];
  return typeof value === 'object' ? Object.values(value).flatMap(textsIn) : [String(value)];
}

export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The parts of a secret that a library may quote alone: a token without its scheme, or a connection string's key. */
function partsOf(secret: string): string[] {
  const parts = secret.matchAll(/(?:(?:Bearer|Basic) +|(?:key|signature|password|token|secret)=)([^;&\s]+)/gi);
  return [secret, ...[...parts].map((match) => match[1])];
}

/** The settings as they may be shown, and the secrets that were taken out. A secret URL still shows its host. */
export function redact(settings: Readonly<Record<string, unknown>>, shape: Shape) {
  const secrets: string[] = [];
  const shown: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(settings)) {
    if (!Object.hasOwn(shape, key)) continue;
    const passwords = textsIn(value).flatMap((text) => URL_PASSWORD.exec(text)?.[0] ?? []);
    secrets.push(...passwords, ...passwords.map(percentDecoded));
    if (metaOf(shape[key]).secret) {
      const url = typeof value === 'string' && !value.includes(';') ? URL_PARTS.exec(value) : null;
      const isBareOrigin = url && url[2] === undefined && url[4].length <= 1;
      if (!isBareOrigin) secrets.push(...textsIn(value).flatMap(partsOf));
      shown[key] = url ? `${url[1]}${url[3]}${isBareOrigin ? url[4] : `/${HIDDEN}`}` : HIDDEN;
    } else if (passwords.length > 0) {
      shown[key] = textsIn(value)
        .map((text) => text.replace(URL_PASSWORD, HIDDEN))
        .join(',');
    } else {
      shown[key] = value;
    }
  }
  return { shown, secrets };
}

/** A problem quotes the value that it found, perhaps escaped or cut short, so for a secret the quote is taken out. */
export function hideInProblems(problems: readonly Problem[], shape: Shape, secrets: readonly string[]): Problem[] {
  return problems.map(({ message, place }) => {
    const key = /^\w+/.exec(message)?.[0] ?? '';
    const isSecret = Object.hasOwn(shape, key) && metaOf(shape[key]).secret;
    return { message: scrub(isSecret ? message.replace(/found .*/s, `found ${HIDDEN}`) : message, secrets), place };
  });
}
