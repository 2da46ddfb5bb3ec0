import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { ask, requests } from '../door/api.js';
import { useDoor, useLatest } from '../door/hooks.js';
import { groups$, people$, type Member } from '../door/live.js';
import { here, hrefOf, replace, withoutDialog, type Place } from '../door/place.js';
import { Action } from '../widgets/action.js';
import { Opener } from '../widgets/dialog.js';
import { Choice, Field } from '../widgets/fields.js';
import { Card, counted, download, FollowerNote, NoPeople, Waiting } from '../widgets/parts.js';
import { Person } from './person.js';
import { byName, needing, NEEDS, search } from './search.js';
import { Sentence } from './sentence.js';

const PAGE = 30;
const MORE = 100;

export function People(place: Place): VNode {
  const { id } = place;
  if (!useDoor().about.people) return <NoPeople />;
  return (
    <>
      <FollowerNote />
      <div class={id ? 'columns with-detail' : ''}>
        <List {...place} />
        {id && <Person key={id} id={id} />}
      </div>
    </>
  );
}

function List({ id: chosen, query }: Place): VNode {
  const { canEdit, zone } = useDoor();
  const [answer, groups] = [useLatest(() => people$), useLatest(() => groups$)?.data?.groups];
  const { search: text = '', show = '' } = query;
  const shown = Math.max(PAGE, Number(query.shown) || 0);
  const all = answer?.data?.people;
  const sorted = useMemo(() => all?.toSorted(byName) ?? [], [all]);
  const found = useMemo(() => search(needing(sorted, show, zone), text), [sorted, text, show, zone]);
  const { rows, remember } = useRows(found, shown, chosen);
  const filter = (field: string) => (value: string) => replace(here({ [field]: value, shown: undefined }));
  const exportList = async (): Promise<void> => download('people.csv', [(await ask(requests.export())).csv]);
  const actions = (
    <>
      <Action run={exportList}>Export</Action>
      {canEdit && <Opener dialog="import">Import…</Opener>}
      {canEdit && (
        <Opener dialog="add" class="primary">
          Add a person
        </Opener>
      )}
    </>
  );
  return (
    <Card title="People" actions={actions}>
      <div class="filters wide">
        <Field label="Search by name, number or group" type="search" value={text} onChange={filter('search')} />
        <Choice label="Show" options={NEEDS} value={show} onChange={filter('show')} />
      </div>
      {(!all || !groups || answer.error !== undefined) && <Waiting error={answer?.error} />}
      {all && groups && (
        <>
          <p class="muted" role="status">
            {found.length < all.length && `${found.length.toLocaleString('en')} of `}
            {counted(all.length, 'person', 'people')}
            {show === 'ending' && ', whose access ends within 30 days'}
          </p>
          <ul class="rows">
            {rows.map((person) => (
              <li key={person.id}>
                <a
                  class="person"
                  href={hrefOf(withoutDialog(person.id))}
                  aria-current={person.id === chosen}
                  onClick={({ currentTarget }) => remember(currentTarget)}
                >
                  <bdi class="name">{person.name}</bdi> {person.suspended && <span class="tag bad">Suspended</span>}{' '}
                  {person.fingers.length === 0 && <span class="tag warn">No finger yet</span>}
                  <span class="muted">
                    <Sentence rules={person} groups={groups} />
                  </span>
                </a>
              </li>
            ))}
          </ul>
          {found.length > shown && (
            <button onClick={() => replace(here({ shown: String(shown + MORE) }))}>Show more</button>
          )}
        </>
      )}
    </Card>
  );
}

/**
 * The rows to show. When a person is closed, their row gets the focus, at the height at which it was tapped. If it has left
 * the list, the row that took its place does.
 */
function useRows(
  found: readonly Member[],
  shown: number,
  chosen: string,
): { rows: readonly Member[]; remember: (row: Element) => void } {
  const last = useRef({ id: '', index: 0, top: innerHeight / 3 }).current;
  last.id = chosen || last.id;
  // They may be further down than the list is shown.
  const rows = found.filter(({ id }, index) => index < shown || id === last.id);
  const index = rows.findIndex(({ id }) => id === last.id);
  if (index >= 0) last.index = index;
  useLayoutEffect(() => {
    const all = document.querySelectorAll<HTMLElement>('a.person');
    const row = !chosen && last.id && all[Math.min(last.index, all.length - 1)];
    if (!row) return;
    row.focus({ preventScroll: true });
    scrollBy(0, row.getBoundingClientRect().top - last.top);
  }, [chosen]);
  return { rows, remember: (row) => (last.top = row.getBoundingClientRect().top) };
}
