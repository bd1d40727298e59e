import type { Frame } from '../../compiler/frame.ts';
import { Event, eventId } from '../../core/event.ts';
import { toJson } from '../../core/json.ts';
import { deriveKey, keyOf, Random } from '../../core/random.ts';
import { QUALITY_KINDS } from '../../schema/faults.ts';
import type { Flow, Injection } from '../flow.ts';
import type { Producer } from '../producer.ts';
import { DAMAGES, type DamageKind, isDamageKind, REMOVED } from './damage.ts';
import type { HeldEvents } from './held.ts';
import type { Rule } from './rule.ts';
import { changeAt, locate, type Spot, type Target } from './targets.ts';

const DEFAULT_DELAY_MS = 5000;
const DEFAULT_SKEW_MS = 30_000;
const DEFAULT_BURST = 10;
const EXTRA_FIELD = 'unexpected';

/** These keep to one field of a source for as long as they last. */
const LASTING_KINDS: readonly string[] = ['drift', 'shift', 'stuck'];

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** Applies a Master's rules to its finished events. Clean values are never changed, only copied. */
export class FaultStage {
  readonly #flow: Flow;
  readonly #held: HeldEvents;
  readonly #reboot: (producer: Producer, slot: number) => void;
  readonly #sourceRandom = new Random();
  readonly #scratchKey = { hi: 0, lo: 0 };
  // What is known of the event in hand.
  #event = new Event();
  #masterName = '';
  #owned = false;
  #scheduledAt = 0;
  #sentAt = 0;

  constructor(flow: Flow, held: HeldEvents, reboot: (producer: Producer, slot: number) => void) {
    this.#flow = flow;
    this.#held = held;
    this.#reboot = reboot;
  }

  process(event: Event, frame: Frame, row: unknown, owned: boolean, producer: Producer): void {
    const { rules } = producer;
    let first = 0;
    while (first < rules.length && !rules[first].mayStrike(frame)) first++;
    if (first === rules.length) {
      if (owned) this.#flow.send(event);
      return;
    }
    this.#event = event;
    this.#masterName = producer.master.info.name;
    this.#owned = owned;
    this.#scheduledAt = event.time;
    this.#sentAt = event.time;
    const clean = event.value;
    const striking = rules.filter((rule) => rule.strikes(frame, row) || this.#watch(rule, frame, clean));
    const loss = striking.find(({ fault }) => fault.kind === 'drop' || (fault.kind === 'offline' && !fault.flush));
    for (const rule of striking) {
      if (rule.fault.kind === 'reboot') this.#rebootOnce(rule, frame, producer);
      else if (!loss) this.#change(rule, frame);
    }
    if (loss) this.#record(loss.fault.kind, loss.fault.kind === 'offline' ? { outcome: 'dropped' } : {});
    else if (owned) this.#dispatch(striking);
    event.time = this.#scheduledAt;
    event.irregular = false;
    event.keptFraction = 1;
  }

  /** Sends a tombstone, which no fault strikes, but which must not overtake the delete before it. */
  follow(tombstone: Event): void {
    const wasHeld = this.#event.ordinal === tombstone.ordinal && this.#sentAt > tombstone.time;
    if (wasHeld) this.#held.add(tombstone, this.#sentAt, undefined);
    else this.#flow.send(tombstone);
  }

  #record(kind: string, details: Partial<Injection> = {}): void {
    if (!this.#owned) return;
    const { source, seq } = this.#event;
    this.#flow.countInjection(kind);
    const { onInjection } = this.#flow;
    if (onInjection?.wants?.(source) === false) return;
    onInjection?.({ kind, id: eventId(this.#masterName, source, seq), time: this.#scheduledAt, ...details });
  }

  /** The target and its place in `value`. A lasting fault chooses by the source, any other by the event. */
  #choose(rule: Rule, frame: Frame, value: unknown): [Target, Spot | undefined] {
    let { random } = rule;
    if (LASTING_KINDS.includes(rule.fault.kind)) {
      deriveKey(this.#scratchKey, rule.key, frame.source, 0);
      random = this.#sourceRandom.seek(this.#scratchKey.hi, this.#scratchKey.lo);
    }
    const target = rule.targets[random.below(rule.targets.length)];
    return [target, locate(value, target, random)];
  }

  /** For a rule that does not strike: a `stuck` one notes the value at which it would stick. */
  #watch(rule: Rule, frame: Frame, clean: unknown): false {
    if (rule.fault.kind === 'stuck') rule.memoryOf(frame).value = this.#choose(rule, frame, clean)[1]?.value;
    return false;
  }

  #rebootOnce(rule: Rule, frame: Frame, producer: Producer): void {
    const memory = rule.memoryOf(frame);
    const once = rule.fault.window ? rule.fault.chance === undefined : rule.fault.episodeMs !== undefined;
    if (once && memory.value === rule.since) return;
    memory.value = rule.since;
    this.#reboot(producer, frame.slot);
    this.#record('reboot');
  }

  #change(rule: Rule, frame: Frame): void {
    const { fault } = rule;
    const event = this.#event;
    if (fault.kind === 'noise') this.#addNoise(rule, frame);
    else if (fault.kind === 'extra_field') this.#addField(fault.field ?? EXTRA_FIELD, fault.value ?? true);
    else if (fault.kind === 'clock_skew') this.#skew(rule, frame);
    else if (fault.kind === 'corrupt' && rule.targets.length === 0) {
      if (event.keptFraction === 1) this.#record('corrupt');
      event.keptFraction = 0.5 + 0.4 * rule.random.float();
    } else if (isDamageKind(fault.kind)) {
      const [target, spot] = this.#choose(rule, frame, event.value);
      if (spot) this.#damage(fault.kind, rule, frame, target, spot, rule.random);
    }
  }

  #damage(
    kind: DamageKind,
    rule: Rule,
    frame: Frame,
    target: Target,
    { path, value: original }: Spot,
    random: Random,
  ): void {
    const { fault } = rule;
    const event = this.#event;
    let value = DAMAGES[kind].apply(original, { fault, target, random, sinceMs: frame.elapsedMs - rule.since });
    if (kind === 'stuck' && fault.value === undefined) {
      const memory = rule.memoryOf(frame);
      if (memory.value === undefined) memory.value = original;
      value = memory.value;
    }
    if (value === original || (isObject(value) && toJson(value) === toJson(original))) return;
    const field = path.length > 0 ? path.join('.') : undefined;
    event.irregular ||= DAMAGES[kind].needs(target) !== 'none';
    if (value !== REMOVED) {
      event.value = changeAt(event.value, path, () => value);
      this.#record(kind, { field, original, value });
      return;
    }
    const name = path.at(-1);
    const to = kind === 'rename_field' ? (fault.to ?? `${name}_renamed`) : undefined;
    event.value = changeAt(event.value, path.slice(0, -1), (owner) =>
      Object.fromEntries(
        Object.entries(owner as object).flatMap(([key, inner]) =>
          key !== name ? [[key, inner]] : to ? [[to, inner]] : [],
        ),
      ),
    );
    this.#record(kind, { field, original, to });
  }

  #addField(name: string, value: unknown): void {
    const event = this.#event;
    if (!isObject(event.value) || Array.isArray(event.value) || Object.hasOwn(event.value, name)) return;
    event.value = { ...event.value, [name]: value };
    event.irregular = true;
    this.#record('extra_field', { field: name, value });
  }

  #skew(rule: Rule, frame: Frame): void {
    const event = this.#event;
    const byMs = Math.round(rule.fault.by ?? DEFAULT_SKEW_MS);
    const [, spot] = this.#choose(rule, frame, event.value);
    const original = spot?.value;
    if (!spot || !(typeof original === 'number' || original instanceof Date)) return;
    const value = typeof original === 'number' ? original + byMs : new Date(original.getTime() + byMs);
    event.value = changeAt(event.value, spot.path, () => value);
    event.time += byMs;
    this.#record('clock_skew', { field: spot.path.join('.'), original, value });
  }

  /** Each field has its own draw, so that adding a field moves no other's noise. */
  #addNoise(rule: Rule, frame: Frame): void {
    const { chance = 1, kinds = QUALITY_KINDS } = rule.fault;
    for (const target of rule.targets) {
      const { hi, lo } = keyOf(target.label, rule.key);
      const random = rule.random.seek(frame.hi ^ hi, frame.lo ^ lo);
      if (!random.chance(chance)) continue;
      const fitting = kinds.filter((kind) => (kind === 'extra_field' ? !target.nameless : DAMAGES[kind].fits(target)));
      const spot = fitting.length > 0 ? locate(this.#event.value, target, random) : undefined;
      if (!spot) continue;
      const kind = fitting[random.below(fitting.length)];
      if (kind === 'extra_field') this.#addField(`${target.field?.name}_extra`, spot.value);
      else this.#damage(kind, rule, frame, target, spot, random);
    }
  }

  #dispatch(striking: readonly Rule[]): void {
    const event = this.#event;
    const { startMs } = this.#flow;
    const now = this.#scheduledAt;
    let copies = 0;
    let holder: Rule | undefined;
    for (const rule of striking) {
      const { kind, by = DEFAULT_DELAY_MS } = rule.fault;
      if (kind === 'duplicate' || kind === 'burst') {
        const extra = rule.fault.copies ?? (kind === 'burst' ? DEFAULT_BURST : 1);
        copies += extra;
        this.#record(kind, { copies: extra });
      } else if ((kind === 'late' || kind === 'offline') && this.#held.hasRoom()) {
        const until = Math.ceil(kind === 'offline' && rule.until > rule.since ? startMs + rule.until : now + by);
        if (until > this.#sentAt) [this.#sentAt, holder] = [until, rule];
        this.#record(kind, {
          outcome: kind === 'offline' ? 'held' : undefined,
          until: Number.isFinite(until) ? until : undefined,
        });
      }
    }
    for (let copy = 0; copy <= copies; copy++) {
      if (holder) this.#held.add(Object.assign(new Event(), event), this.#sentAt, holder.id);
      else this.#flow.send(event);
    }
  }
}
