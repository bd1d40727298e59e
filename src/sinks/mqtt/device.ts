import type { IClientPublishOptions } from 'mqtt';
import { type Receipt, SinkError } from '../../core/sink.ts';
import { codeOf, unlessAborted } from '../network.ts';
import type { Message } from '../requests.ts';
import { Connection, ConnectionLost, type ConnectionSettings, type Identity } from './connection.ts';

/** How often the broker may hang up on one message, sent by itself, before the message is held to be the cause. */
const MAX_HANG_UPS = 3;
const QUOTA_EXCEEDED = '151';

export interface Publication {
  readonly message: Message;
  readonly topic: string;
  readonly options: IClientPublishOptions;
}

/** One client of the broker. It connects when it has something to send, and again after a loss. */
export class Device {
  readonly #settings: ConnectionSettings;
  readonly #identity: Identity;
  #connection: Connection | undefined;
  /**
   * A 3.1.1 broker refuses a message by hanging up. So the messages that were in flight at a hang-up are sent again
   * one at a time, which shows whether one of them is the cause.
   */
  #suspects = 0;
  #hangUps = 0;

  constructor(settings: ConnectionSettings, identity: Identity) {
    this.#settings = settings;
    this.#identity = identity;
  }

  async connect(signal: AbortSignal): Promise<Connection> {
    if (this.#connection?.isOpen) return this.#connection;
    try {
      this.#connection = await Connection.open(this.#settings, this.#identity, signal);
      return this.#connection;
    } catch (error) {
      // The broker itself is in trouble, so no message is to blame.
      this.#hangUps = 0;
      throw error;
    }
  }

  async send(publications: readonly Publication[], receipt: Receipt, signal: AbortSignal): Promise<void> {
    const connection = await this.connect(signal);
    const sent = new Promise<void>((resolve, reject) => {
      let next = 0;
      let inFlight = 0;
      let failure: SinkError | undefined;
      const fill = (): void => {
        const window = this.#suspects > 0 ? 1 : connection.window;
        for (; !failure && !signal.aborted && inFlight < window && next < publications.length; inFlight++) {
          const { message, topic, options } = publications[next++];
          connection.publish(topic, message.body, options, (error) => {
            if (!(failure && error)) failure = this.#report(error, message.index, inFlight, receipt) ?? failure;
            inFlight--;
            fill();
          });
        }
        if (inFlight > 0) return;
        if (failure) reject(failure);
        else resolve();
      };
      fill();
    });
    await unlessAborted(sent, signal, this.#settings.broker.label);
  }

  /** Records what became of one message. Returns an error if sending cannot go on. */
  #report(error: Error | undefined, index: number, inFlight: number, receipt: Receipt): SinkError | undefined {
    const { label } = this.#settings.broker;
    if (error instanceof ConnectionLost) {
      if (!error.hungUp) return error;
      this.#suspects = Math.max(this.#suspects, inFlight);
      if (inFlight > 1 || ++this.#hangUps < MAX_HANG_UPS) return error;
      receipt.fail(`${label} hangs up whenever it gets this event; check its size, topic, qos and retain`, index);
      this.#suspects = 0;
      this.#hangUps = 0;
      return error;
    }
    if (codeOf(error) === QUOTA_EXCEEDED) return new SinkError(`${label}: quota exceeded; lower the rate`, 'retry');
    if (error) receipt.fail(`${label} refused the event: ${error.message}`, index);
    else receipt.deliver(index);
    this.#suspects = Math.max(0, this.#suspects - 1);
    this.#hangUps = 0;
    return undefined;
  }

  /** Without a `goodbye`, the broker publishes the last will. */
  async disconnect(manner: { readonly goodbye: boolean }): Promise<void> {
    await this.#connection?.close(manner);
  }
}
