// Speaks enough of Event Hubs' AMQP dialect for the real SDK to log in and send. Nothing real runs on loopback.
import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import rhea from 'rhea';

export const HUB_KEY = 'c2VjcmV0LWtleQ+/=';

function hasValidSignature(token) {
  const field = (name) => new RegExp(`[ &]${name}=([^&]*)`).exec(token)?.[1];
  const signature = createHmac('sha256', HUB_KEY)
    .update(`${field('sr')}\n${field('se')}`)
    .digest('base64');
  return decodeURIComponent(field('sig') ?? '') === signature;
}

function eventsOf(transfer, hub) {
  const { body } = rhea.message.decode(transfer);
  return (body.multiple ? body.content : [body.content]).map((bytes) => {
    const message = rhea.message.decode(bytes);
    return {
      hub,
      key: message.message_annotations?.['x-opt-partition-key'],
      properties: message.application_properties,
      contentType: message.content_type,
      body: String(message.body.content),
    };
  });
}

/**
 * `events` is what was accepted, and `transfers` the size of each request. Set `objection` to a function of a request's
 * events that returns an AMQP error condition, to have that request rejected. `link` is the one last sent on.
 */
export async function startEventHubs({ hubs = ['events'], maxMessageSize = 2 ** 20, tls, bearerToken } = {}) {
  const container = rhea.create_container();
  const sockets = new Set();
  const listener = { events: [], transfers: [], objection: () => undefined };

  function answerLogin({ connection, message }) {
    const hub = message.application_properties.name.split('/').at(-1);
    let status = hubs.includes(hub) ? [202, 'Accepted'] : [404, `The messaging entity '${hub}' could not be found.`];
    if (message.body !== bearerToken && !hasValidSignature(message.body)) status = [401, 'InvalidSignature'];
    connection
      .find_sender((link) => link.name === message.reply_to)
      .send({
        correlation_id: message.message_id,
        application_properties: { 'status-code': status[0], 'status-description': status[1] },
      });
  }

  container.on('message', (context) => {
    const { receiver, delivery, message } = context;
    const { address } = receiver.remote.attach.target;
    if (address === '$cbs') {
      answerLogin(context);
      return delivery.accept();
    }
    listener.link = receiver;
    const events = eventsOf(message, address);
    listener.transfers.push(message.length);
    const condition = listener.objection(events);
    if (!condition) listener.events.push(...events);
    // rhea merges the outcomes that it sends in one turn, even different ones, so each is sent by itself.
    if (condition) delivery.reject({ condition, description: `Refused. TrackingId:${listener.transfers.length}` });
    else delivery.accept();
    context.connection._process();
  });
  for (const event of ['disconnected', 'error', 'protocol_error']) container.on(event, () => {});

  const server = container.listen({
    host: '127.0.0.1',
    port: 0,
    tcp_no_delay: true,
    receiver_options: { max_message_size: maxMessageSize, autoaccept: false },
    ...(tls && { transport: 'tls', ...tls }),
  });
  server.on('connection', (socket) => sockets.add(socket));
  await once(server, 'listening');
  return Object.assign(listener, {
    port: server.address().port,
    stop() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  });
}

export function connectionString(port, key = HUB_KEY) {
  return `Endpoint=sb://127.0.0.1:${port};SharedAccessKeyName=send;SharedAccessKey=${key};UseDevelopmentEmulator=true`;
}

export function hubUrl(port, hub = 'events', key = HUB_KEY) {
  return `eventhubs:///${hub}?connection_string=${encodeURIComponent(connectionString(port, key))}`;
}
