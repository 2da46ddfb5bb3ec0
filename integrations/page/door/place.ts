// Where the user is. All of it is in the address, as in `#people/ID?search=ann&dialog=rename`.

import { BehaviorSubject, fromEvent, merge, tap, type Observable } from 'rxjs';

type Query = Readonly<Record<string, string | undefined>>;

export interface Place {
  readonly screen: string;
  /** Of the person that the screen is about, or empty. */
  readonly id: string;
  /** Searches and filters, the open `dialog`, and what that is `of`. */
  readonly query: Query;
}

const place = new BehaviorSubject(placeOf(location.hash));
export const place$: Observable<Place> = place;
/** Whether the page itself has asked the browser to go back. */
let isGoingBack = false;

function placeOf(hash: string): Place {
  const [, screen = '', id = '', query] = /^#?([^/?]*)\/?([^?]*)\??(.*)$/s.exec(hash) ?? [];
  const decoded = new URLSearchParams(`id=${id}`).get('id') ?? '';
  return { screen, id: decoded, query: Object.fromEntries(new URLSearchParams(query)) };
}

export function hrefOf({ screen, id = '', query = {} }: Pick<Place, 'screen'> & Partial<Place>): string {
  const pairs = Object.entries(query).filter((pair): pair is [string, string] => Boolean(pair[1]));
  const search = new URLSearchParams(pairs).toString();
  return `#${screen}${id && `/${encodeURIComponent(id)}`}${search && `?${search}`}`;
}

/** The present place, with these changes. */
export function here(query: Query = {}, id = place.value.id): Place {
  return { ...place.value, id, query: { ...place.value.query, ...query } };
}

export function withoutDialog(id?: string): Place {
  return here({ dialog: undefined, of: undefined }, id);
}

/** Adds a step for Back. */
export function go(next: Place): void {
  if (isGoingBack || hrefOf(next) === hrefOf(place.value)) return;
  history.pushState(hrefOf(place.value), '', hrefOf(next));
  place.next(next);
}

/** Adds none. */
export function replace(next: Place): void {
  place.next(next);
  try {
    history.replaceState(history.state, '', hrefOf(next));
  } catch {
    // Safari takes only so many in a row. The next one catches up.
  }
}

/** Closes something. If that leads to where the user came from, it takes their step back. */
export function returnTo(next: Place): void {
  if (isGoingBack) return;
  isGoingBack = history.state === hrefOf(next);
  if (isGoingBack) history.back();
  else replace(next);
}

/** Asks first if a form with unsaved work would be gone at `next`. */
function mayLeaveFor(next: Place): boolean {
  const { screen, id, query } = place.value;
  if (next.screen !== screen || next.id !== id) return mayDrop('body');
  return (next.query.dialog === query.dialog && next.query.of === query.of) || mayDrop('dialog');
}

/** Asks first if that part of the page has a form with unsaved work. */
export function mayDrop(part: 'body' | 'main' | 'dialog'): boolean {
  return !hasUnsaved(part) || confirm('Leave, and lose what you have not saved?');
}

function hasUnsaved(within: string): boolean {
  return document.querySelector(`${within} form[data-unsaved]`) !== null;
}

/** Follows the page's links, and the browser's own buttons. */
export function navigation$(): Observable<unknown> {
  history.scrollRestoration = 'manual';
  const followLink = (event: MouseEvent): void => {
    const link = event.target instanceof Element && event.target.closest<HTMLAnchorElement>('a[href^="#"]');
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    const next = placeOf(link.hash);
    if (mayLeaveFor(next)) (link.rel === 'prev' ? returnTo : go)(next);
  };
  const followAddress = (): void => {
    const next = placeOf(location.hash);
    if (isGoingBack || mayLeaveFor(next)) place.next(next);
    else history.pushState(hrefOf(next), '', hrefOf(place.value));
    isGoingBack = false;
  };
  return merge(
    fromEvent<MouseEvent>(document, 'click').pipe(tap(followLink)),
    fromEvent(window, 'popstate').pipe(tap(followAddress)),
    fromEvent(window, 'beforeunload').pipe(tap((event) => hasUnsaved('body') && event.preventDefault())),
  );
}
