// Runs Apache Kafka on loopback without Docker. It needs Java 17 or later, and Maven for the first download.
import { execFile, spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const KAFKA_VERSION = '4.4.0';

const HOST = '127.0.0.1';
const CACHE = fileURLToPath(new URL('../.cache', import.meta.url));
const LIBS = join(CACHE, `kafka-${KAFKA_VERSION}`);
const START_LIMIT_MS = 180_000;
/** For short runs, the JVM's optimising compiler costs more than it gains. */
const QUICK_JVM = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];
const ARTIFACTS = [
  ['org.apache.kafka', 'kafka_2.13', KAFKA_VERSION],
  ['org.apache.kafka', 'kafka-tools', KAFKA_VERSION],
  ['org.slf4j', 'slf4j-simple', '1.7.36'],
];

const run = promisify(execFile);
const isWindows = process.platform === 'win32';

function requireJava() {
  const { error, stderr } = spawnSync('java', ['-version'], { encoding: 'utf8' });
  const major = error ? undefined : /version "(\d+)/.exec(stderr)?.[1];
  if (Number(major) >= 17) return;
  const found = major ? `Java ${major === '1' ? '8 or older' : major} is installed` : 'there is no java on the PATH';
  throw new Error(`Kafka needs Java 17 or later, and ${found}. Install a JDK, or use deploy/compose.yaml with Docker.`);
}

/** Downloads Kafka's jars into .cache/ unless they are there, and returns the class path. */
export async function fetchKafka(log = () => {}) {
  requireJava();
  if (existsSync(LIBS)) return join(LIBS, '*');
  if (spawnSync('mvn', ['-v'], { shell: isWindows }).status !== 0) {
    throw new Error(
      'Kafka is downloaded with Maven, and there is no mvn on the PATH. Install Maven, or use deploy/compose.yaml with Docker.',
    );
  }
  log(`Downloading Apache Kafka ${KAFKA_VERSION} into ${CACHE} ...`);
  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(join(CACHE, 'download-'));
  const dependencies = ARTIFACTS.map(
    ([group, name, version]) =>
      `<dependency><groupId>${group}</groupId><artifactId>${name}</artifactId><version>${version}</version></dependency>`,
  );
  writeFileSync(
    join(work, 'pom.xml'),
    `<project><modelVersion>4.0.0</modelVersion><groupId>headwater</groupId><artifactId>kafka</artifactId>
<version>0</version><dependencies>${dependencies.join('\n')}</dependencies></project>`,
  );
  try {
    await run('mvn', ['-q', '-B', 'dependency:copy-dependencies', '-DoutputDirectory=libs'], {
      cwd: work,
      shell: isWindows,
    });
    renameSync(join(work, 'libs'), LIBS);
  } catch (error) {
    // Another process may have finished the same download first.
    if (!existsSync(LIBS)) throw new Error(`Maven could not download Kafka:\n${error.stdout || error.message}`);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return join(LIBS, '*');
}

/** The arguments of `java` for one of Kafka's tools, such as `ProducerPerformance` or `consumer.ConsoleConsumer`. */
export function toolArguments(tool, args) {
  const quiet = '-Dorg.slf4j.simpleLogger.defaultLogLevel=error';
  return [quiet, '-cp', join(LIBS, '*'), `org.apache.kafka.tools.${tool}`, ...args];
}

/** Runs one of Kafka's tools for a small job, and returns what it printed. */
export async function runTool(tool, args) {
  return (await run('java', [...QUICK_JVM, ...toolArguments(tool, args)], { maxBuffer: 2 ** 28 })).stdout;
}

/** Binds all the ports at once, so that those chosen for a 0 differ, and releases them. */
async function claimPorts(wanted) {
  const servers = wanted.map((port) => createServer().listen(port, HOST));
  const results = await Promise.allSettled(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address()?.port);
  await Promise.all(servers.map((server) => new Promise((resolve) => server.close(resolve))));
  const taken = results.findIndex(({ status }) => status === 'rejected');
  if (taken >= 0) throw new Error(`Port ${wanted[taken]} is in use. Stop what listens there, or choose another port.`);
  return ports;
}

/** One process that is both broker and controller. Its data outlives `kill`. */
class Broker {
  #javaArguments;
  #process;

  constructor(id, ports, javaArguments) {
    this.id = id;
    /** By listener name. */
    this.ports = ports;
    this.address = `${HOST}:${ports.PLAINTEXT}`;
    this.#javaArguments = javaArguments;
  }

  /** Resolves once the broker serves clients. */
  start() {
    const child = spawn('java', this.#javaArguments, { stdio: ['ignore', 'ignore', 'pipe'] });
    this.#process = child;
    return new Promise((resolve, reject) => {
      let recentLog = '';
      const fail = (what) => reject(new Error(`Kafka broker ${this.id} ${what}. Its log ends:\n${recentLog}`));
      const timer = setTimeout(fail, START_LIMIT_MS, 'did not start in time').unref();
      child.on('error', reject).on('close', () => fail('ended'));
      child.stderr.on('data', (chunk) => {
        recentLog += chunk;
        if (recentLog.includes('Kafka Server started')) resolve(clearTimeout(timer));
        recentLog = recentLog.slice(-4000);
      });
    });
  }

  /** Freezes the process while `action` runs, as a long pause of the JVM would. */
  async whileFrozen(action) {
    this.#process.kill('SIGSTOP');
    try {
      await action();
    } finally {
      this.#process?.kill('SIGCONT');
    }
  }

  /** Ends the process with SIGKILL, as a crash would. The signal is sent before this returns. */
  async kill() {
    const child = this.#process;
    this.#process = undefined;
    if (child?.kill('SIGKILL')) await once(child, 'exit');
  }
}

function settingsOf(id, ports, voters, listeners, dataFolder) {
  const protocols = { PLAINTEXT: 'PLAINTEXT', CONTROLLER: 'PLAINTEXT', ...listeners };
  const list = (separator, values) => Object.entries(values).map(([name, value]) => name + separator + value);
  return {
    'process.roles': 'broker,controller',
    'node.id': id,
    'controller.quorum.voters': voters,
    'controller.listener.names': 'CONTROLLER',
    'inter.broker.listener.name': 'PLAINTEXT',
    listeners: list(`://${HOST}:`, ports),
    'listener.security.protocol.map': list(':', protocols),
    'log.dirs': dataFolder.replaceAll('\\', '/'),
    'offsets.topic.replication.factor': voters.length,
    'transaction.state.log.replication.factor': voters.length,
    'transaction.state.log.min.isr': 1,
    'default.replication.factor': voters.length,
    'min.insync.replicas': Math.floor(voters.length / 2) + 1,
    'group.initial.rebalance.delay.ms': 0,
    // A killed broker is replaced, and may return, after 3 s instead of 9.
    'broker.heartbeat.interval.ms': 500,
    'broker.session.timeout.ms': 3000,
  };
}

/**
 * Starts a cluster with its data in a temporary folder.
 *
 * @param {object} [options]
 * @param {number} [options.brokers] How many. Topics are replicated to all of them by default.
 * @param {number} [options.port] The first broker's port; the others follow it. By default free ports are chosen.
 * @param {Record<string, string>} [options.listeners] Further listeners: name to security protocol.
 * @param {Record<string, unknown>} [options.properties] Further broker settings.
 * @param {string[]} [options.formatArguments] For the storage tool, such as `--add-scram`.
 * @param {boolean} [options.quick] Start sooner and run slower. Not for benchmarks.
 * @param {(message: string) => void} [options.log]
 * @returns {Promise<{ bootstrap: string, brokers: Broker[], stop(): Promise<void> }>}
 */
export async function startKafka(options = {}) {
  const { brokers: count = 1, port = 0, listeners = {}, properties = {}, formatArguments = [], quick, log } = options;
  const classPath = await fetchKafka(log);
  const names = ['PLAINTEXT', 'CONTROLLER', ...Object.keys(listeners)];
  const ids = Array.from({ length: count }, (_, index) => index + 1);
  const free = await claimPorts(ids.flatMap((id) => names.map((_, i) => (port && i === 0 ? port + id - 1 : 0))));
  const ports = ids.map(() => Object.fromEntries(names.map((name) => [name, free.shift()])));
  const voters = ids.map((id) => `${id}@${HOST}:${ports[id - 1].CONTROLLER}`);

  const folder = mkdtempSync(join(tmpdir(), 'headwater-kafka-'));
  const fileOf = (id) => join(folder, `${id}.properties`);
  const jvm = ['-Xmx512m', ...(quick ? QUICK_JVM : []), '-cp', classPath];
  const brokers = ids.map((id) => new Broker(id, ports[id - 1], [...jvm, 'kafka.Kafka', fileOf(id)]));
  const removeData = () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  const abandon = () => {
    for (const broker of brokers) broker.kill();
    removeData();
  };
  const stop = async () => {
    process.off('exit', abandon);
    await Promise.all(brokers.map((broker) => broker.kill()));
    removeData();
  };
  process.on('exit', abandon);

  const clusterId = randomBytes(16).toString('base64url');
  const format = (id) => {
    const settings = { ...settingsOf(id, ports[id - 1], voters, listeners, join(folder, `data-${id}`)), ...properties };
    const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
    writeFileSync(fileOf(id), lines.join(''));
    const command = ['format', `--cluster-id=${clusterId}`, '-c', fileOf(id), ...formatArguments];
    return run('java', [...QUICK_JVM, '-cp', classPath, 'kafka.tools.StorageTool', ...command]);
  };
  try {
    await Promise.all(ids.map(format));
    await Promise.all(brokers.map((broker) => broker.start()));
  } catch (error) {
    await stop();
    throw error;
  }
  return { bootstrap: brokers.map(({ address }) => address).join(','), brokers, stop };
}
