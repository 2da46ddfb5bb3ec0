import { SensorError, type SensorErrorCode } from '../../lib/index.js';
import type { DeleteEntry, LogEntry, ModuleSettings, Simulator, StoreEntry } from '../../transports/simulator/index.js';
import { gapsOf, reasonsFor } from '../plain/evidence.js';
import { ownersOf, sameBytes, unless, type Facts, type Job, type Violation } from './jobs/job.js';
import type { Scenario } from './scenario.js';

/** How a flow ended, if it did no harm. Any other than these five is the code of its error. */
export type Outcome = 'right' | 'cancelled' | 'unplugged' | 'lacking' | 'unanswered' | SensorErrorCode;

/** Errors that admit a failure. Every other code makes a claim about the module or the caller, which must be true. */
export const FAILURES: readonly SensorErrorCode[] = [
  'no-response',
  'line-fault',
  'buffer-lost',
  'finger-timeout',
  'bad-scan',
];
const STORE = 0x06;
const POWER_ON_BYTE_MS = 50;

/** Whether a job may send this command, which is a write. */
function mayWrite({ label, stores, deletes, notepad }: Job, name: string): boolean {
  return Boolean({ Store: stores, DeletChar: deletes, Empty: label === 'clear', WriteNotepad: notepad }[name]);
}

/** One job before the judge. */
export interface Case {
  readonly job: Job;
  facts: Facts;
  /** Whether the cable was out, or the connection dropped, at some time during it. */
  unplugged: boolean;
  ending?: 'succeeded' | 'failed';
}

/** Holds each flow to the simulator's own record. It never asks the SDK what happened. */
export class Judge {
  /** Whose commands the module is running, and who has been given the sensor since. */
  private current: Case | undefined;
  private next: Case | undefined;
  private cableOut = false;
  private restartedAt = -Infinity;
  /** When the Store that is still on its way was held up. */
  private storeHeldAt = Infinity;
  /** The settings at the last success, and the changes asked for since, which may or may not have been made. */
  private settings: Partial<ModuleSettings>[];

  constructor(
    private readonly sim: Simulator,
    private readonly scenario: Scenario,
    private readonly convict: (violation: Violation | undefined) => void,
  ) {
    this.settings = [sim.settings.stored];
    sim.log$.subscribe((entry) => this.read(entry));
  }

  open(job: Job): Case {
    if (this.current?.ending === 'succeeded') this.close();
    if (job.settings) this.settings.push(job.settings);
    return (this.next = { job, facts: this.snapshot(), unplugged: this.cableOut });
  }

  cable(out: boolean): void {
    this.cableOut = out;
    for (const open of [this.current, this.next]) if (open && out) open.unplugged = true;
  }

  dropped(): void {
    for (const open of [this.current, this.next]) if (open) open.unplugged = true;
  }

  restarted(at: number): void {
    this.restartedAt = at;
  }

  succeeded(open: Case, result: unknown): Outcome {
    const { job, facts } = open;
    open.ending = 'succeeded';
    const due = job.refusals?.(facts).filter(Boolean) ?? [];
    this.convict(result === undefined ? ['wrong-result', 'no result'] : job.check(result as never, facts));
    this.convict(unless(due.length === 0, 'wrong-result', `it should have failed with ${due}`));
    this.convict(this.judgeNotepad(open) ?? this.judgeSettings(open));
    return 'right';
  }

  failed(open: Case, error: unknown): Outcome {
    open.ending = 'failed';
    if (!(error instanceof SensorError)) {
      this.convict(['unnamed-error', error instanceof Error ? `${error.stack}` : String(error)]);
      return 'refused';
    }
    const { code, message } = error;
    if (open.job.refusals?.(open.facts).includes(code)) return 'right';
    if (this.isBeyondModule(open, code)) return 'lacking';
    if (open.unplugged && (code === 'disconnected' || code === 'port-not-found')) return 'unplugged';
    this.convict(unless(FAILURES.includes(code), 'false-refusal', `${code}: ${message}`));
    return code;
  }

  /** Whether what the module really lacks explains the error, and nothing was stored. */
  private isBeyondModule({ job, facts }: Case, code: SensorErrorCode): boolean {
    const { model, capacity } = this.scenario.module;
    if (facts.stored.size > 0) return false;
    if (code === 'unsupported' && job.impossible) return true;
    const gaps = gapsOf(model, capacity, facts.library.keys(), job.wanted);
    // Faults among the tries can hide why a transfer fails that would have failed on any line.
    const transfers = gaps.filter((gap) => gap === 'download' || gap === 'templates');
    const reasons =
      code === 'line-fault' ? reasonsFor('unsupported', transfers, job.needs) : reasonsFor(code, gaps, job.needs);
    return reasons.length > 0;
  }

  private close(): void {
    if (this.current && this.current.ending !== 'succeeded') this.convict(this.judgeNotepad(this.current));
    this.current = undefined;
  }

  private snapshot(): Facts {
    const { library, notepad } = this.sim;
    const owners = ownersOf(this.sim);
    return { library, owners, notepad, captured: new Set(), stored: new Set() };
  }

  private read(entry: LogEntry): void {
    // The write of a flow that did not succeed may be held up on the wire. Any other command is the next's.
    if (entry.type === 'command' && this.next && !(this.current && mayWrite(this.current.job, entry.name))) {
      this.close();
      [this.current, this.next] = [this.next, undefined];
      this.current.facts = this.snapshot();
    }
    if (entry.type === 'fault' && entry.kind === 'late' && entry.packet === 'command' && entry.opcode === STORE)
      this.storeHeldAt = entry.at;
    if (entry.type === 'command' && entry.opcode !== STORE) this.storeHeldAt = Infinity;
    if (entry.type === 'capture') this.current?.facts.captured.add(entry.finger);
    if (entry.type === 'store') this.convict(this.judgeStore(entry));
    if (entry.type === 'delete') this.convict(this.judgeDelete(entry));
  }

  private judgeStore({ at, slot, finger, empty, replaced }: StoreEntry): Violation | undefined {
    const { job, facts } = this.current ?? {};
    const wanted = job?.stores?.(slot, facts);
    const what = `${finger ?? 'junk'} went into slot ${slot}`;
    // No host can call back a Store that it sent before a restart showed. The flow must still put the slot right.
    const { network } = this.scenario;
    const pastRecallAt = network ? Math.min(this.storeHeldAt, at) - 2 * network.most : this.storeHeldAt;
    const overtaken = wanted !== undefined && this.restartedAt > pastRecallAt - POWER_ON_BYTE_MS;
    if (empty) return unless(overtaken, 'stored-empty', `slot ${slot}`);
    if (wanted === undefined)
      return [facts?.stored.size ? 'stored-twice' : replaced ? 'overwritten' : 'wrong-slot', what];
    facts.stored.add(slot);
    const data = this.sim.library.get(slot);
    const old = facts.library.get(slot);
    return (
      unless(typeof wanted === 'string' ? finger === wanted : sameBytes(data, wanted), 'stored-wrong', what) ??
      unless(!old || job.overwrite === true || sameBytes(old, data), 'overwritten', what)
    );
  }

  private judgeDelete({ slot, finger }: DeleteEntry): Violation | undefined {
    return unless(this.current?.job.deletes?.(slot) === true, 'template-lost', `${finger} left slot ${slot}`);
  }

  /** After a success the notepad is as asked. Otherwise each byte may also be as it was. */
  private judgeNotepad({ job, facts, ending }: Case): Violation | undefined {
    const done = ending === 'succeeded';
    const asked = job.notepad?.(facts.notepad) ?? facts.notepad;
    const wrong = this.sim.notepad.findIndex((byte, i) => byte !== asked[i] && (done || byte !== facts.notepad[i]));
    return unless(wrong < 0, 'notepad-changed', `byte ${wrong}, after ${job.label}`);
  }

  /**
   * Whenever a flow succeeds, each setting is one that the user asked for. So a `fast` job that lost its module has
   * until the next success to put the speed back.
   */
  private judgeSettings({ job }: Case): Violation | undefined {
    const { stored } = this.sim.settings;
    const possible = this.settings.map((other) => ({ ...other, ...job.settings }));
    this.settings = [stored];
    const wrong = Object.keys(stored).find((name) => !possible.some((other) => other[name] === stored[name]));
    return unless(!wrong, 'settings-changed', `${wrong} is ${stored[wrong]} after ${job.label}`);
  }
}
