// The page that `serve --web` serves. It runs in a browser, and knows the door only by its requests and events.

import { render } from 'preact';
import { merge, of, retry, switchMap, takeUntil, tap } from 'rxjs';
import { App } from './app.js';
import { navigation$, replace, withoutDialog } from './door/place.js';
import { endSession$, sessionEnd$ } from './door/session.js';
import { presses$ } from './now/presses.js';
import { keepFocus$ } from './widgets/focus.js';
import { singleTaps$ } from './widgets/taps.js';

const RETRY_MS = 1000;
const UNHEARD =
  'The door cannot be reached, so you are not signed out there yet. This page stays empty, and tries until you are.';

const root = document.getElementById('app') ?? document.body;

/** In place of the page, so that no name stays on a screen. */
function showOnly(text: string): void {
  render(
    <main class="sign-in">
      <div class="card stack">
        <h1>Signing out…</h1>
        <p role="status">{text}</p>
      </div>
    </main>,
    root,
  );
}

render(<App />, root);
// Presses are gathered on every screen.
merge(navigation$(), singleTaps$(), keepFocus$(), presses$).pipe(takeUntil(sessionEnd$)).subscribe();
sessionEnd$
  .pipe(
    tap(() => showOnly('')),
    switchMap((end) =>
      end === 'over' ? of(end) : endSession$.pipe(tap({ error: () => showOnly(UNHEARD) }), retry({ delay: RETRY_MS })),
    ),
  )
  .subscribe(() => {
    // The same address now gives the form for signing in.
    replace(withoutDialog());
    location.reload();
  });
