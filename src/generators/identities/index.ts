import type { Builtin } from '../builtin.ts';
import { identity } from './identity.ts';
import { place } from './place.ts';

export const identities: readonly Builtin[] = [identity, place];
