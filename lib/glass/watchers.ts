import {
  concat,
  concatMap,
  defer,
  EMPTY,
  Observable,
  of,
  repeat,
  retry,
  share,
  Subject,
  tap,
  throwError,
  timer,
} from 'rxjs';
import { isConfirmed$, module$, spareBuffer, watch$, type Turn } from '../link/index.js';
import { monotonicNow } from '../protocol/clock.js';
import type { FeatureBuffer } from '../protocol/command.js';
import { BlindSpells } from './blind-spells.js';
import { glassOf, type Glass, type Reading } from './glass.js';
import { identifyPress$, type Identification } from './identify-press.js';
import type { PollOptions } from './options.js';
import { edgesOf, hasPin, repeatPoll } from './poll.js';
import type { Searcher } from './searcher.js';
import { LONGEST_PRESS_MS, look$, mayBeSunlit } from './sunlight.js';

/** Around a press the loop polls often, so as not to miss a quick lift. After about three quiet seconds it rests more. */
const BUSY_INTERVAL_MS = 35;
const QUIET_INTERVAL_MS = 80;
const QUIET_AFTER_POLLS = 85;

/** One subscription to `watchTouch$` or `watchIdentify$`. */
interface Watcher {
  readonly options: PollOptions;
  /** Set if it wants verdicts. */
  readonly searcher?: Searcher;
}

/** What the loop tells all its watchers: each poll, and then what came of the finger that it found. */
type Report = { readonly type: 'poll'; readonly glass: Glass; readonly capacity: number } | Identification;

/** Joins the one polling loop of a sensor, or of a held sensor. It runs for as long as it has a watcher. */
export function joinLoop$(owner: Turn, watcher: Watcher): Observable<Report> {
  return owner.part(PollingLoop).join$(watcher);
}

class PollingLoop {
  private readonly watchers = new Set<Watcher>();
  private readonly joined = new Subject<void>();
  private readonly edges = new Subject<void>();
  /** The press that a ping has shown to be real, to all who watch now. */
  private confirmed: number | undefined;
  private identifyError: unknown;
  private readonly reports$: Observable<Report>;

  constructor(owner: Turn) {
    const usual = (): number => {
      const { reading, streak } = glassOf(owner);
      return reading === 'none' && streak >= QUIET_AFTER_POLLS ? QUIET_INTERVAL_MS : BUSY_INTERVAL_MS;
    };
    const clients = (): PollOptions[] => Array.from(this.watchers, ({ options }) => options);
    const paced = repeatPoll<Report>(owner, { clients, usual, edges$: this.edges, wake$: this.joined });
    this.reports$ = defer(() => {
      const since = monotonicNow(owner.scheduler);
      const spells = new BlindSpells(since);
      // A rest is no blind spell while the Touch pin keeps watch.
      const rested = (): void => {
        if (clients().some((client) => hasPin(owner, client))) spells.watchedUntil = monotonicNow(owner.scheduler);
      };
      return watch$(
        owner,
        (turn) => this.poll$(turn, since, spells),
        (poll$) => poll$.pipe(tap({ subscribe: rested }), paced),
        this.joined,
      );
    }).pipe(share());
  }

  join$(watcher: Watcher): Observable<Report> {
    return new Observable((subscriber) => {
      this.watchers.add(watcher);
      this.confirmed = undefined;
      subscriber.add(() => this.watchers.delete(watcher));
      // What ended the loop in an extraction or a Search is no concern of a watcher that wants neither.
      const rejoin = (error: unknown): Observable<unknown> =>
        error === this.identifyError && !watcher.searcher ? of(0) : throwError(() => error);
      this.reports$.pipe(retry({ delay: rejoin })).subscribe(subscriber);
      this.joined.next();
      return edgesOf(watcher.options).subscribe(() => this.edges.next());
    });
  }

  private poll$(turn: Turn, since: number, spells: BlindSpells): Observable<Report> {
    const scratch = (): FeatureBuffer | undefined =>
      [...this.watchers].some(({ searcher }) => searcher) ? 1 : spareBuffer(turn);
    // An OK from nowhere is no touch. Img2Tz would need this ping anyway.
    const confirmed$ = (reading: Reading): Observable<boolean> =>
      reading === 'finger' && glassOf(turn).press !== this.confirmed
        ? isConfirmed$(turn).pipe(tap((sure) => sure && (this.confirmed = glassOf(turn).press)))
        : of(true);
    const press$ = defer(() => (glassOf(turn).reading === 'none' ? EMPTY : this.identify$(turn, since)));
    const once$ = module$(turn).pipe(
      concatMap(({ parameters: { capacity } }) => {
        spells.polling(turn);
        return look$(turn, since, scratch, 'watcher').pipe(
          tap(() => spells.polled(turn)),
          concatMap(confirmed$),
          concatMap((sure) =>
            sure ? concat(of<Report>({ type: 'poll', glass: glassOf(turn), capacity }), press$) : EMPTY,
          ),
        );
      }),
    );
    // A long job waits for the lift, which it would hide. It goes on under a finger that stays, or that a flow took.
    const again$ = (): Observable<unknown> => {
      spells.done(turn);
      const { reading, takenAt, pressedAt } = glassOf(turn);
      const isFresh = reading === 'finger' && !takenAt && monotonicNow(turn.scheduler) - pressedAt < LONGEST_PRESS_MS;
      return isFresh && turn.interruptsJob ? concat(turn.yield$('light'), timer(1, turn.scheduler)) : EMPTY;
    };
    return once$.pipe(repeat({ delay: again$ }));
  }

  /** Whoever joins after the capture waits for the next, since this finger may have gone. */
  private identify$(turn: Turn, since: number): Observable<Identification> {
    const present = [...this.watchers];
    const searchers = (): Searcher[] =>
      present.flatMap((watcher) => (this.watchers.has(watcher) && watcher.searcher) || []);
    return identifyPress$(turn, searchers, mayBeSunlit(turn, since)).pipe(
      tap({ error: (error: unknown) => (this.identifyError = error) }),
    );
  }
}
