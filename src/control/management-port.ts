import { createServer, type Socket } from 'node:net';
import { formatProblem, InputError, messageOf } from '../core/errors.ts';
import { toJson } from '../core/json.ts';
import { listen } from '../core/listen.ts';
import type { Logger } from '../core/log.ts';
import type { Access } from './access.ts';
import { parseCommand, splitWords, usageOf } from './command-line.ts';
import { commands, execute, type Reply } from './commands.ts';
import type { Controls } from './controls.ts';

const MAX_LINE_LENGTH = 65_536;
const MAX_CONNECTIONS = 64;
const MAX_WRONG_TOKENS = 3;

/** A request line or a header. A web page can make a browser send these, followed by a command as the body. */
const LOOKS_LIKE_HTTP = /^[A-Z]+ \S+ HTTP\/\d|^(host|origin|content-[a-z]+|user-agent):/i;

const OWN_COMMANDS = [
  { name: 'auth', usage: '<token>', summary: 'Opens the other commands, where a token is needed.' },
  { name: 'help', usage: '', summary: 'This list.' },
  { name: 'exit', usage: '', summary: 'Closes this connection. The daemon runs on.' },
];

/** A refusal after which nothing more is read. */
class Rejection extends InputError {}

async function* linesOf(socket: Socket): AsyncGenerator<string> {
  let rest = '';
  for await (const chunk of socket.setEncoding('utf8').iterator({ destroyOnReturn: false })) {
    const lines = (rest + chunk).split('\n');
    rest = lines.pop() ?? '';
    yield* lines;
    if (rest.length > MAX_LINE_LENGTH) break;
  }
  yield rest;
}

/** One connection: a command a line, one line of JSON back, in order. */
class Session {
  readonly #socket: Socket;
  readonly #port: ManagementPort;
  #authorized: boolean;
  #wrongTokens = 0;
  #open = true;

  constructor(socket: Socket, port: ManagementPort) {
    this.#socket = socket;
    this.#port = port;
    this.#authorized = !port.access.needsToken;
  }

  async serve(): Promise<void> {
    const socket = this.#socket;
    for await (const line of linesOf(socket)) {
      if (line.trim() === '' && line.length <= MAX_LINE_LENGTH) continue;
      const reply = `${toJson(await this.#answer(line))}\n`;
      // Waiting for each write keeps a client that never reads from filling the memory.
      await new Promise((written) => socket.write(reply, written));
      if (!this.#open) break;
    }
    // What the client still sends is read and thrown away, since closing on unread bytes could lose the last reply.
    socket
      .end()
      .resume()
      .setTimeout(1000, () => socket.destroy());
  }

  async #answer(line: string): Promise<unknown> {
    try {
      const reply = await this.#run(line);
      return typeof reply === 'number' ? reply : { ok: true, ...reply };
    } catch (error) {
      this.#open &&= !(error instanceof Rejection);
      if (!(error instanceof InputError)) this.#port.log.error(`a command failed: ${messageOf(error)}`);
      const several = error instanceof InputError && error.problems.some(({ place }) => place?.line !== undefined);
      return { ok: false, error: messageOf(error), errors: several ? error.problems.map(formatProblem) : undefined };
    }
  }

  async #run(line: string): Promise<Reply> {
    if (line.length > MAX_LINE_LENGTH) throw new Rejection(`a line may have ${MAX_LINE_LENGTH} characters`);
    if (LOOKS_LIKE_HTTP.test(line))
      throw new Rejection('this is the management port, which takes lines of text, not HTTP');
    const [first] = line.trim().split(/\s/, 1);
    switch (first.toLowerCase()) {
      case 'help':
        return {
          commands: Object.fromEntries([...commands, ...OWN_COMMANDS].map((one) => [usageOf(one), one.summary])),
        };
      case 'exit':
      case 'quit':
        this.#open = false;
        return {};
      case 'auth':
        return this.#authorize(line.trim().slice(first.length).trim());
    }
    if (!this.#authorized) throw new InputError('this port needs a token; send: auth <token>');
    const [command, args] = parseCommand(
      splitWords(line),
      OWN_COMMANDS.map(({ name }) => name),
    );
    return execute(command, args, this.#port.controls);
  }

  #authorize(token: string): Reply {
    this.#authorized = this.#port.access.accepts(token);
    if (this.#authorized) return {};
    throw new (++this.#wrongTokens < MAX_WRONG_TOKENS ? InputError : Rejection)('wrong token');
  }
}

export class ManagementPort {
  readonly controls: Controls;
  readonly access: Access;
  readonly log: Logger;
  readonly #sockets = new Set<Socket>();
  // `echo status | nc` closes its own side before the reply is written.
  readonly #server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => this.#welcome(socket));

  constructor(controls: Controls, access: Access, log: Logger) {
    this.controls = controls;
    this.access = access;
    this.log = log;
    this.#server.maxConnections = MAX_CONNECTIONS;
  }

  /** Gives the port. Throws an InputError. */
  async open(port: number): Promise<number> {
    const bound = await listen(this.#server, port, this.access.host, 'management', '--mgmt-port');
    this.#server.on('error', (error) => this.log.warn(`could not accept a connection: ${error.message}`));
    return bound;
  }

  close(): void {
    this.#server.close();
    for (const socket of this.#sockets) socket.destroy();
  }

  #welcome(socket: Socket): void {
    this.#sockets.add(socket);
    socket.on('close', () => this.#sockets.delete(socket)).on('error', () => socket.destroy());
    new Session(socket, this).serve().catch(() => socket.destroy());
  }
}
