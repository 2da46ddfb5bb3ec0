import type { VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { isZone } from '../../lib/door/for-adapters.js';
import { OpenDialog } from './dialogs.js';
import { DoorContext, useLatest, type ThisDoor } from './door/hooks.js';
import { about$, link$, state$ } from './door/live.js';
import { here, mayDrop, place$, type Place } from './door/place.js';
import { signOut } from './door/session.js';
import { Doors } from './doors.js';
import { Groups } from './groups/groups.js';
import { History } from './history.js';
import { Now } from './now/now.js';
import { healthOf } from './now/health.js';
import { People } from './people/people.js';
import { Notices } from './widgets/notice.js';
import { LostDoor, Waiting } from './widgets/parts.js';

const SCREENS: Record<string, (place: Place) => VNode> = { Now, People, Groups, History, Doors };

export function App(): VNode {
  const link = useLatest(() => link$) ?? 'connecting';
  const state = useLatest(() => state$);
  const about = useLatest(() => about$);
  const place = useLatest(() => place$) ?? here();
  const names = Object.keys(SCREENS).filter((name) => name !== 'Doors' || state?.role === 'lead');
  const current = names.find((name) => name.toLowerCase() === place.screen) ?? 'Now';
  const Screen = SCREENS[current] ?? Now;
  const door: ThisDoor | undefined = state &&
    about?.data && {
      about: about.data,
      state,
      link,
      zone: isZone(about.data.clockZone) ? about.data.clockZone : 'UTC',
      canEdit: state.role !== 'follow',
    };
  const health = door && healthOf(door);
  const behind = link === 'live' && current !== 'Doors' ? (state?.behind ?? []) : [];
  useLayoutEffect(() => {
    scrollTo(0, 0);
  }, [current]);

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
        <button class="quiet" onClick={() => mayDrop('body') && signOut()}>
          Sign out
        </button>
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
          {(!door || about?.error !== undefined) && <Waiting error={about?.error} />}
          {door && <Screen {...place} />}
        </div>
      </main>
      {door?.canEdit && <OpenDialog {...place} />}
      <Notices />
    </DoorContext.Provider>
  );
}
