// A second tap, or a key that is held, does nothing: whatever has come to be under it meanwhile.

import { filter, fromEvent, merge, switchMap, tap, timer, type Observable } from 'rxjs';

/** Two taps that are closer than this are a double tap. */
export const TAP_MS = 600;

export function singleTaps$(): Observable<unknown> {
  const { classList, style } = document.documentElement;
  const isOn = ({ target }: Event, selector: string): boolean =>
    target instanceof Element && target.closest(selector) !== null;
  // The style sheet puts a shield over the spot.
  const shield$ = fromEvent<MouseEvent>(document, 'click', { capture: true }).pipe(
    filter((event) => event.detail > 0 && isOn(event, 'button, a')),
    switchMap(({ clientX, clientY }) => {
      style.setProperty('--tap', `${clientY}px auto auto ${clientX}px`);
      classList.add('tapped');
      return timer(TAP_MS);
    }),
    tap(() => classList.remove('tapped')),
  );
  // A press on the shield would take the focus away, and select a word.
  const onShield$ = fromEvent(document, 'mousedown').pipe(
    filter(({ target }) => classList.contains('tapped') && target instanceof Element && target.matches('body, dialog')),
  );
  const held$ = fromEvent<KeyboardEvent>(document, 'keydown').pipe(
    filter(({ repeat, key }) => repeat && key === 'Enter'),
  );
  return merge(shield$, merge(onShield$, held$).pipe(tap((event) => event.preventDefault())));
}
