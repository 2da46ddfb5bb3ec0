import { concat, concatMap, defer, EMPTY, map, Observable, of, retry, share, Subject, tap, throwError } from 'rxjs';
import { module$, watch$, type Turn } from '../link/index.js';
import { monotonicNow } from '../protocol/clock.js';
import type { FeatureBuffer } from '../protocol/command.js';
import { spareBuffer } from './captures.js';
import { glassOf, type Glass } from './glass.js';
import { identifyPress$, type Identification } from './identify-press.js';
import type { PollOptions } from './options.js';
import { edgesOf, repeatPoll } from './poll.js';
import type { Searcher } from './searcher.js';
import { look$, mayBeSunlit } from './sunlight.js';

/** Around a press the loop polls often, so as not to miss a quick lift. After about three quiet seconds it rests more. */
const BUSY_INTERVAL_MS = 35;
const QUIET_INTERVAL_MS = 80;
const QUIET_AFTER_POLLS = 85;

/** One subscription to a watcher. */
interface Member {
  readonly options: PollOptions;
  /** Set if it wants verdicts. */
  readonly searcher?: Searcher;
}

/** What the loop tells all its members: each poll, and then what came of the finger that it found. */
type Report = { readonly type: 'poll'; readonly glass: Glass; readonly capacity: number } | Identification;

const loops = new WeakMap<Turn, PollingLoop>();

/** Joins the one polling loop of a sensor, or of a held sensor. It runs for as long as it has a member. */
export function joinLoop$(owner: Turn, member: Member): Observable<Report> {
  const loop = loops.get(owner) ?? new PollingLoop(owner);
  loops.set(owner, loop);
  return loop.join$(member);
}

class PollingLoop {
  private readonly members = new Set<Member>();
  private readonly joined = new Subject<void>();
  private readonly edges = new Subject<void>();
  private identifyError: unknown;
  private readonly reports$: Observable<Report>;

  constructor(owner: Turn) {
    const usual = (): number => {
      const { reading, streak } = glassOf(owner);
      return reading === 'none' && streak >= QUIET_AFTER_POLLS ? QUIET_INTERVAL_MS : BUSY_INTERVAL_MS;
    };
    const clients = (): PollOptions[] => Array.from(this.members, ({ options }) => options);
    const repeat = repeatPoll<Report>(owner, { clients, usual, edges$: this.edges, wake$: this.joined });
    this.reports$ = defer(() => {
      const since = monotonicNow(owner.scheduler);
      return watch$(owner, (turn) => this.poll$(turn, since), repeat, this.joined);
    }).pipe(share());
  }

  join$(member: Member): Observable<Report> {
    return new Observable((subscriber) => {
      this.members.add(member);
      subscriber.add(() => this.members.delete(member));
      // What ended the loop in an extraction or a Search is no concern of a member that wants neither.
      const rejoin = (error: unknown): Observable<unknown> =>
        error === this.identifyError && !member.searcher ? of(0) : throwError(() => error);
      this.reports$.pipe(retry({ delay: rejoin })).subscribe(subscriber);
      this.joined.next();
      return edgesOf(member.options).subscribe(() => this.edges.next());
    });
  }

  private poll$(turn: Turn, since: number): Observable<Report> {
    const scratch = (): FeatureBuffer | undefined =>
      [...this.members].some(({ searcher }) => searcher) ? 1 : spareBuffer(turn);
    return module$(turn).pipe(
      concatMap(({ parameters: { capacity } }) =>
        concat(
          look$(turn, since, scratch, 'watcher').pipe(
            map((): Report => ({ type: 'poll', glass: glassOf(turn), capacity })),
          ),
          defer(() => (glassOf(turn).reading === 'none' ? EMPTY : this.identify$(turn, since))),
        ),
      ),
    );
  }

  /** Whoever joins after the capture waits for the next, since this finger may have gone. */
  private identify$(turn: Turn, since: number): Observable<Identification> {
    const present = [...this.members];
    const searchers = (): Searcher[] =>
      present.flatMap((member) => (this.members.has(member) && member.searcher) || []);
    return identifyPress$(turn, searchers, mayBeSunlit(turn, since)).pipe(
      tap({ error: (error: unknown) => (this.identifyError = error) }),
    );
  }
}
