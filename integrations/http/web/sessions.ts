import { randomBytes, randomUUID } from 'node:crypto';
import { AsyncSubject, takeUntil, timer, type Observable, type SchedulerLike } from 'rxjs';

export const SESSION_SECONDS = 12 * 3600;
const MAX_SESSIONS = 1000;

export interface Session {
  /** By this the page tells one session from the next. It is no secret, and signs nobody in. */
  readonly label: string;
  /** Emits when it expires or is signed out. */
  readonly ended$: Observable<unknown>;
  end(): void;
}

/** They are only in memory, so none outlives a change of the password, which takes a restart. */
export class Sessions {
  /** By token and host name, the oldest first. */
  readonly #open = new Map<string, Session>();

  constructor(private readonly scheduler: SchedulerLike) {}

  /** Gives its token, which is good only under this host name. */
  open(host: string): string {
    const token = randomBytes(32).toString('base64url');
    const ended = new AsyncSubject<void>();
    const end = (): void => {
      this.#open.delete(`${token} ${host}`);
      ended.next();
      ended.complete();
    };
    if (this.#open.size >= MAX_SESSIONS) this.#open.values().next().value?.end();
    this.#open.set(`${token} ${host}`, { label: randomUUID(), ended$: ended, end });
    timer(1000 * SESSION_SECONDS, this.scheduler)
      .pipe(takeUntil(ended))
      .subscribe(end);
    return token;
  }

  find(token: string, host: string): Session | undefined {
    return this.#open.get(`${token} ${host}`);
  }

  endAll(): void {
    for (const session of this.#open.values()) session.end();
  }
}
