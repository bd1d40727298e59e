// A client for the few calls that a producer makes to a Confluent Schema Registry.
import { unescape as percentDecode } from 'node:querystring';
import { z } from 'zod';
import { type Clock, systemClock } from '../core/clock.ts';
import type { EncoderContext } from '../core/encoder.ts';
import { InputError, messageOf } from '../core/errors.ts';
import type { MasterInfo } from '../core/event.ts';
import { flag, text } from '../core/options.ts';
import { formatDuration } from '../core/units.ts';

const ATTEMPTS = 5;
const FIRST_WAIT_MS = 250;
const TIMEOUT_MS = 10_000;
const MEDIA_TYPE = 'application/vnd.schemaregistry.v1+json';

const CREDENTIALS = 'check registry_username and registry_password, or registry_token';
const MENDS: Readonly<Record<number, string>> = {
  401: CREDENTIALS,
  403: CREDENTIALS,
  404: "check the registry's URL; with auto_register off, this very schema must be registered under the subject",
  409: "it is incompatible with an earlier version; change the subject's compatibility, or set subject or subject_strategy",
};

/** The options of every format that can use a registry. */
export const registryOptions = z.strictObject({
  registry: text.optional().meta({ description: 'The URL of a Confluent Schema Registry', secret: true }),
  registry_username: text.optional().meta({ description: 'The user name or API key for the registry' }),
  registry_password: text.optional().meta({ description: 'Its password or API secret', secret: true }),
  registry_token: text.optional().meta({ description: 'A bearer token, in place of a user name', secret: true }),
  subject: text.optional().meta({ description: 'The subject, in place of the one that `subject_strategy` gives' }),
  subject_strategy: z.enum(['topic', 'record', 'topic_record']).default('topic').meta({
    description: 'Name the subject `TOPIC-value`, after the record, or `TOPIC-RECORD`',
  }),
  auto_register: flag.default(true).meta({ description: 'Register the schema. If false, it must be there already' }),
});

export type RegistryOptions = z.output<typeof registryOptions>;

export interface RegistrySchema {
  readonly type: 'AVRO' | 'PROTOBUF' | 'JSON';
  readonly text: string;
  /** The full name of the record or message. */
  readonly name: string;
  /** The files that it imports. Each is registered under its name. */
  readonly imports?: readonly RegistrySchema[];
}

const registered = z.object({ id: z.int32(), version: z.int32().optional() });
const refusal = z.object({ message: z.string() });

function replyOf<T>(shape: z.ZodType<T>, body: string): T | undefined {
  try {
    return shape.parse(JSON.parse(body));
  } catch {
    return undefined;
  }
}

function authorizationOf(options: RegistryOptions, url: URL): Record<string, string> {
  if (options.registry_token !== undefined) {
    // fetch quotes a header that it refuses.
    if (!/^[!-~]+$/.test(options.registry_token)) throw new InputError('registry_token: expected ASCII without spaces');
    return { authorization: `Bearer ${options.registry_token}` };
  }
  const username = options.registry_username ?? percentDecode(url.username);
  const password = options.registry_password ?? percentDecode(url.password);
  return username === '' ? {} : { authorization: `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}` };
}

export class Registry {
  readonly #options: RegistryOptions;
  readonly #context: EncoderContext;
  readonly #clock: Clock;
  /** Without credentials: fetch refuses them, and errors quote this. */
  readonly #address: string;
  readonly #headers: Record<string, string>;

  /** The registry that the options name, if any. */
  static of(options: RegistryOptions, context: EncoderContext, clock = systemClock): Registry | undefined {
    if (options.registry !== undefined) return new Registry(options, context, clock);
    const stray = (['registry_username', 'registry_password', 'registry_token', 'subject'] as const).find(
      (name) => options[name] !== undefined,
    );
    if (stray) throw new InputError(`${stray} is set, and registry is not; give the URL of the Schema Registry`);
    return undefined;
  }

  private constructor(options: RegistryOptions, context: EncoderContext, clock: Clock) {
    const url = URL.parse(options.registry ?? '');
    if (!url || !/^https?:$/.test(url.protocol)) {
      throw new InputError('registry: expected a URL such as http://localhost:8081');
    }
    if (context.carrier !== 'messages') {
      throw new InputError('registry is for sinks that send messages, such as Kafka; remove it here');
    }
    this.#options = options;
    this.#context = context;
    this.#clock = clock;
    this.#address = url.origin + url.pathname.replace(/\/+$/, '');
    this.#headers = { 'content-type': MEDIA_TYPE, accept: MEDIA_TYPE, ...authorizationOf(options, url) };
  }

  /** What starts each message of a Master in Confluent's wire format: a zero byte and the schema's id. */
  async prefixFor(master: MasterInfo, schema: RegistrySchema): Promise<Buffer> {
    const topic = this.#context.topicOf(master);
    const subjects = { topic: `${topic}-value`, record: schema.name, topic_record: `${topic}-${schema.name}` };
    const subject = this.#options.subject ?? subjects[this.#options.subject_strategy];
    const { id } = await this.#post(subject, this.#options.auto_register, await this.#bodyOf(schema));
    const prefix = Buffer.alloc(5);
    prefix.writeInt32BE(id, 1);
    return prefix;
  }

  async #bodyOf({ type, text: schema, imports = [] }: RegistrySchema): Promise<string> {
    const references = [];
    for (const imported of imports) {
      const { name } = imported;
      const body = await this.#bodyOf(imported);
      if (this.#options.auto_register) await this.#post(name, true, body);
      references.push({ name, subject: name, version: (await this.#post(name, false, body)).version });
    }
    return JSON.stringify({
      schema,
      schemaType: type === 'AVRO' ? undefined : type,
      references: references.length > 0 ? references : undefined,
    });
  }

  /** Registers a schema or looks it up. Both are safe to repeat. */
  async #post(subject: string, register: boolean, body: string): Promise<z.output<typeof registered>> {
    const url = `${this.#address}/subjects/${encodeURIComponent(subject)}${register ? '/versions' : ''}`;
    for (let attempt = 1; ; attempt++) {
      const { status, reply } = await this.#send(url, body);
      const found = status === 200 ? replyOf(registered, reply) : undefined;
      if (found) return found;
      const mayPass = status === 0 || status === 408 || status === 429 || status >= 500;
      if (!mayPass || attempt === ATTEMPTS) {
        const said = replyOf(refusal, reply)?.message.slice(0, 1000) ?? "not a Schema Registry's reply";
        const cause = status === 0 ? `it cannot be reached (${reply})` : `status ${status} (${said})`;
        const task = `cannot ${register ? 'register' : 'find'} the schema of ${subject} at ${this.#address}`;
        throw new InputError([`${task}: ${cause}`, ...(MENDS[status] ? [MENDS[status]] : [])].join('; '));
      }
      await this.#clock.sleep(FIRST_WAIT_MS * 2 ** (attempt - 1), this.#context.signal);
    }
  }

  /** Status 0 stands for no reply. A redirect is not followed, since it would turn the request into a GET. */
  async #send(url: string, body: string): Promise<{ status: number; reply: string }> {
    const stop = this.#context.signal;
    const limit = AbortSignal.timeout(TIMEOUT_MS);
    try {
      const signal = stop ? AbortSignal.any([stop, limit]) : limit;
      const response = await fetch(url, { method: 'POST', headers: this.#headers, body, redirect: 'manual', signal });
      return { status: response.status, reply: await response.text() };
    } catch (error) {
      stop?.throwIfAborted();
      if (limit.aborted) return { status: 0, reply: `no answer in ${formatDuration(TIMEOUT_MS)}` };
      const cause = (error as { cause?: NodeJS.ErrnoException }).cause;
      return { status: 0, reply: cause?.code ?? messageOf(cause ?? error) };
    }
  }
}
