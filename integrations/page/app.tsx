import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { fromEvent, map, startWith } from 'rxjs';
import { DoorContext, useLatest, type ThisDoor } from './door/hooks.js';
import { about$, link$, state$ } from './door/live.js';
import { localZone } from './door/time.js';
import { Doors } from './doors.js';
import { Groups } from './groups/groups.js';
import { History } from './history.js';
import { Now } from './now/now.js';
import { healthOf } from './now/health.js';
import { People } from './people/people.js';
import { Dialogs } from './widgets/dialog.js';
import { Notices } from './widgets/notice.js';
import { LostDoor, Waiting } from './widgets/parts.js';

/** Each gets what follows its name in the address, as in `#people/ID`. */
const SCREENS: Record<string, (props: { readonly id: string }) => VNode> = { Now, People, Groups, History, Doors };

const route$ = fromEvent(window, 'hashchange').pipe(
  startWith(0),
  map(() => location.hash.slice(1)),
);

export function App(): VNode {
  const link = useLatest(() => link$) ?? 'connecting';
  const state = useLatest(() => state$);
  const about = useLatest(() => about$);
  const [wanted, id = ''] = (useLatest(() => route$) ?? location.hash.slice(1)).split('/');
  const names = Object.keys(SCREENS).filter((name) => name !== 'Doors' || state?.role === 'lead');
  const current = names.find((name) => name.toLowerCase() === wanted) ?? 'Now';
  const Screen = SCREENS[current] ?? Now;
  const door: ThisDoor | undefined = state &&
    about?.data && {
      about: about.data,
      state,
      link,
      zone: about.data.timeZone ?? localZone,
      canEdit: state.role !== 'follow',
    };
  const health = door && healthOf(door);
  const behind = link === 'live' && current !== 'Doors' ? (state?.behind ?? []) : [];
  useEffect(keepFocus, []);

  return (
    <DoorContext.Provider value={door}>
      <header>
        <span class="mark" />
        <h1>Door {about?.data?.door}</h1>
        <nav aria-label="Screens">
          {names.map((name) => (
            <a key={name} href={`#${name.toLowerCase()}`} aria-current={name === current ? 'page' : undefined}>
              {name}
            </a>
          ))}
        </nav>
        <p class="health muted" role="status">
          <span class={`dot ${health?.tone ?? ''}`} /> {health?.word}
        </p>
        <form method="post" action="sign-out">
          <button class="quiet">Sign out</button>
        </form>
      </header>
      <main tabIndex={-1}>
        <LostDoor />
        <div class="stack" inert={link === 'lost'}>
          {behind.length > 0 && (
            <p class="banner">
              The latest changes do not hold yet at {behind.map(({ door }) => door).join(', ')}.{' '}
              <a href="#doors">See why</a>
            </p>
          )}
          {door ? <Screen id={id} /> : <Waiting error={about?.error} />}
        </div>
      </main>
      {door && <Dialogs />}
      <Notices />
    </DoorContext.Provider>
  );
}

/** When the control that has the focus goes, or is inert for a while, the keyboard would be back at the top of the page. */
function keepFocus(): () => void {
  let focused: Element | null = null;
  const focuses = fromEvent(document, 'focusin').subscribe(() => (focused = document.activeElement));
  const observer = new MutationObserver((changes) => {
    if (!(focused instanceof HTMLElement) || document.activeElement !== document.body) return;
    if (focused.isConnected && !changes.some(({ type }) => type === 'attributes')) return;
    const heir = document.querySelector<HTMLElement>('dialog :is(input, button)') ?? document.querySelector('main');
    (focused.isConnected ? focused : heir)?.focus({ preventScroll: true });
  });
  observer.observe(document.body, { childList: true, subtree: true, attributeFilter: ['inert'] });
  return () => {
    focuses.unsubscribe();
    observer.disconnect();
  };
}
