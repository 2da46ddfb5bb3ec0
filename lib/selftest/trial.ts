import { concat, concatMap, defer, filter, of, type Observable } from 'rxjs';
import { isRetry, type Prompt, type Retry } from '../events.js';
import { Dialogue } from '../glass/dialogue.js';
import type { FingerOptions } from '../glass/options.js';
import { extract$ } from '../glass/press.js';
import { load$, type Inventory, type Report } from '../library/index.js';
import { onError, type Counts, type LineTest, type Turn } from '../link/index.js';
import * as CODE from '../protocol/codes.js';
import { core } from '../protocol/core-commands.js';
import { hasCode } from '../protocol/error.js';
import type { Model } from '../protocol/model.js';
import { faultsIn } from './evidence.js';
import { skipped, type Result } from './result.js';
import type { Scratch } from './scratch.js';
import { answerOf, Transcript } from './transcript.js';

/** A line that disturbs this share of the commands has failed. */
const POOR_SHARE = 0.01;

/** One self-test: what its checks have learnt, for those that follow. */
export class Trial {
  readonly transcript: Transcript;
  /** The model that the sensor was given. */
  readonly told: Model;
  /** By name, the result of each check so far. */
  readonly results = new Map<string, Result>();
  /** Why the test cannot go on. */
  stopped: string | undefined;
  /** The line as it was first measured, and what has come besides replies since. */
  line: { readonly test: LineTest; readonly counts: () => Counts } | undefined;
  /** How many checks the line has kept from a result. */
  defeated = 0;
  /** The library as it was found: what the module said of it, and what it held. */
  reported: Report | undefined;
  inventory: Inventory | undefined;
  packetSize = 128;
  /** Whether slots can be loaded, once that is known. */
  loads: boolean | undefined;
  scratch: Scratch | undefined;
  /** From how many presses the test finger was enrolled in the scratch slot. */
  presses: number | undefined;
  /** A template that the module has sent, and the test finger's as it was first read from its slot. */
  uploaded: Uint8Array | undefined;
  stored: Uint8Array | undefined;
  /** Each level of the Touch pin. */
  readonly touches: boolean[] = [];

  /** Without `finger`, nobody is asked to press. */
  constructor(
    readonly turn: Turn,
    public finger: FingerOptions | undefined,
    readonly onLeftBehind: ((slot: number) => void) | undefined,
  ) {
    this.transcript = new Transcript(turn);
    this.told = turn.model;
  }

  /** Each has its own count of rescans. */
  dialogue(): Dialogue {
    return new Dialogue(this.turn, this.finger ?? {});
  }

  /** Runs `work$` with the finger in buffer 1. The last press serves for as long as the module has its image. */
  withFinger$(work$: Observable<Result | Retry>): Observable<Prompt | Result> {
    return defer(() => {
      if (!this.finger) return of(NEEDS_FINGER);
      const person = this.dialogue();
      const taken$ = extract$(this.turn, 1, work$);
      const ask$ = person.press$(taken$);
      const capture = this.transcript.of(core.genImg).at(-1);
      if (!capture || answerOf(capture) !== CODE.ok) return ask$;
      return taken$.pipe(
        filter(({ type }) => type !== 'captured'),
        concatMap((event) => (isRetry(event) ? concat(person.lift$(), ask$) : of(event))),
        onError(['buffer-lost'], ask$),
      );
    });
  }

  /** As {@link withFinger$}, where a stored template will do in place of the finger. */
  withPrint$(work$: Observable<Result | Retry>): Observable<Prompt | Result> {
    if (this.finger) return this.withFinger$(work$);
    const slot = this.resident;
    if (slot === undefined) return of(NEEDS_PRINT);
    return load$(this.turn, slot).pipe(
      concatMap((loaded) => (loaded ? work$ : of(NEEDS_PRINT))),
      concatMap((event) => of(isRetry(event) ? skipped('A finger is on the glass.') : event)),
    );
  }

  /** Whether an error is Search's refusal by a module that has scanned no finger. */
  needsScan(error: unknown): boolean {
    const refused = this.transcript.exchanges.findLast((exchange) => answerOf(exchange) === CODE.packetError);
    const isSearch = refused?.command.opcode === core.search.opcode;
    return isSearch && hasCode(error, 'unsupported') && error.confirmation === CODE.packetError;
  }

  /** How many commands have been sent so far, and how many of them the line has disturbed. */
  get tally(): { readonly sent: number; readonly faults: number; readonly isPoor: boolean } {
    const { exchanges } = this.transcript;
    const first = this.line?.test.found;
    const [sent, faults] = [(first?.sent ?? 0) + exchanges.length, (first?.failed ?? 0) + faultsIn(exchanges).size];
    return { sent, faults, isPoor: faults >= sent * POOR_SHARE };
  }

  get isLineClean(): boolean {
    return this.tally.faults === 0;
  }

  get isEnrolled(): boolean {
    return this.presses !== undefined;
  }

  /** A slot whose template can be loaded: the test finger's, or else one of the owner's. */
  get slot(): number | undefined {
    return this.loads && this.isEnrolled ? this.scratch?.slot : this.resident;
  }

  /** A slot with one of the owner's templates, if that can be loaded. */
  get resident(): number | undefined {
    return this.loads ? this.inventory?.slots[0] : undefined;
  }
}

export const NEEDS_FINGER = skipped('It needs a finger.');
export const NEEDS_PRINT = skipped('It needs a finger, or a stored template.');
export const NEEDS_ENROLMENT = skipped('It needs the test finger to be enrolled.');
export const NEEDS_SLOT = skipped('It needs a free slot.');
