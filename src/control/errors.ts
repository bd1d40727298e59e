// Kinds of bad input that HTTP tells apart by status. The management port words them all alike.
import { InputError } from '../core/errors.ts';

/** What a command names does not exist. */
export class NotFoundError extends InputError {}

/** The command is sound, but clashes with how things stand. */
export class ConflictError extends InputError {}
