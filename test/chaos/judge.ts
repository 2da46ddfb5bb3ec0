import { SensorError, type SensorErrorCode } from '../../lib/index.js';
import type { DeleteEntry, LogEntry, Simulator, StoreEntry } from '../../transports/simulator/index.js';
import { ownersOf, sameBytes, unless, type Facts, type Job, type Violation } from './jobs/job.js';

/** How a flow ended, if it did no harm. Any other than these four is the code of its error. */
export type Outcome = 'right' | 'cancelled' | 'unplugged' | 'unanswered' | SensorErrorCode;

/** Errors that admit a failure. Every other code makes a claim about the module or the caller, which must be true. */
const FAILURES: readonly SensorErrorCode[] = ['no-response', 'line-fault', 'buffer-lost', 'finger-timeout', 'bad-scan'];
const WRITES = ['Store', 'DeletChar', 'Empty', 'WriteNotepad'];

/** One job before the judge. */
export interface Case {
  readonly job: Job;
  facts: Facts;
  /** Whether the cable was out at some time during it. */
  unplugged: boolean;
  ending?: 'succeeded' | 'failed';
}

/** Holds each flow to the simulator's own record. It never asks the SDK what happened. */
export class Judge {
  /** Whose commands the module is running, and who has been given the sensor since. */
  private current: Case | undefined;
  private next: Case | undefined;
  private cableOut = false;

  constructor(
    private readonly sim: Simulator,
    private readonly convict: (violation: Violation | undefined) => void,
  ) {
    sim.log$.subscribe((entry) => this.read(entry));
  }

  open(job: Job): Case {
    if (this.current?.ending === 'succeeded') this.close();
    return (this.next = { job, facts: this.snapshot(), unplugged: this.cableOut });
  }

  cable(out: boolean): void {
    this.cableOut = out;
    for (const open of [this.current, this.next]) if (open && out) open.unplugged = true;
  }

  succeeded(open: Case, result: unknown): Outcome {
    const { job, facts } = open;
    open.ending = 'succeeded';
    const due = job.refusals?.(facts).filter(Boolean) ?? [];
    this.convict(result === undefined ? ['wrong-result', 'no result'] : job.check(result as never, facts));
    this.convict(unless(due.length === 0, 'wrong-result', `it should have failed with ${due}`));
    this.audit(open);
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
    if (open.unplugged && (code === 'disconnected' || code === 'port-not-found')) return 'unplugged';
    this.convict(unless(FAILURES.includes(code), 'false-refusal', `${code}: ${message}`));
    return code;
  }

  private close(): void {
    if (this.current && this.current.ending !== 'succeeded') this.audit(this.current);
    this.current = undefined;
  }

  private snapshot(): Facts {
    const { library, notepad, settings } = this.sim;
    const owners = ownersOf(this.sim);
    return { library, owners, notepad, settings: settings.stored, captured: new Set(), stored: new Set() };
  }

  private read(entry: LogEntry): void {
    // A cancelled flow's write may be held up on the wire. No flow begins with one, so any other command is the next's.
    if (entry.type === 'command' && this.next && !WRITES.includes(entry.name)) {
      this.close();
      [this.current, this.next] = [this.next, undefined];
      this.current.facts = { ...this.snapshot(), settings: this.current.facts.settings };
    }
    if (entry.type === 'capture') this.current?.facts.captured.add(entry.finger);
    if (entry.type === 'store') this.convict(this.judgeStore(entry));
    if (entry.type === 'delete') this.convict(this.judgeDelete(entry));
  }

  private judgeStore({ slot, finger, empty, replaced }: StoreEntry): Violation | undefined {
    const { job, facts } = this.current ?? {};
    const wanted = job?.stores?.(slot, facts);
    const what = `${finger ?? 'junk'} went into slot ${slot}`;
    if (empty) return ['stored-empty', `slot ${slot}`];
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

  /** After a success the notepad and the settings are as asked. Otherwise each part may also be as it was. */
  private audit({ job, facts, ending, unplugged }: Case): void {
    const done = ending === 'succeeded';
    const asked = job.notepad?.(facts.notepad) ?? facts.notepad;
    const wrong = this.sim.notepad.findIndex((byte, i) => byte !== asked[i] && (done || byte !== facts.notepad[i]));
    this.convict(unless(wrong < 0, 'notepad-changed', `byte ${wrong}, after ${job.label}`));

    for (const [name, value] of Object.entries(this.settingsAfter(done))) {
      const [before, after] = [facts.settings[name], job.settings?.[name] ?? facts.settings[name]];
      // Nothing can put the speed back on a module that is gone.
      const stranded = job.fast && unplugged && (name === 'baudRate' || name === 'packetSize');
      const fine = value === after || (!done && (value === before || stranded === true));
      this.convict(unless(fine, 'settings-changed', `${name} is ${value}, not ${after}, after ${job.label}`));
    }
  }

  /** The next flow's first command may already have changed a setting. */
  private settingsAfter(done: boolean): Facts['settings'] {
    return (!done && this.next?.facts.settings) || this.sim.settings.stored;
  }
}
