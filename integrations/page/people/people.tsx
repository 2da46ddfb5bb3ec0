import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { singleSpaced } from '../../../lib/door/for-adapters.js';
import { ask, requests } from '../door/api.js';
import { useDoor, useLatest } from '../door/hooks.js';
import { groups$, people$, type Member } from '../door/live.js';
import { openDialog } from '../widgets/dialog.js';
import { Field } from '../widgets/form.js';
import { notifyFailure } from '../widgets/notice.js';
import { Card, counted, download, FollowerNote, NoPeople, Waiting } from '../widgets/parts.js';
import { AddPerson } from './dialogs.js';
import { ImportList } from './import-list.js';
import { Person } from './person.js';
import { Sentence } from './sentence.js';

const PAGE = 30;
const collator = new Intl.Collator(undefined, { numeric: true });

export function People({ id }: { readonly id: string }): VNode {
  if (!useDoor().about.people) return <NoPeople />;
  return (
    <>
      <FollowerNote />
      <div class={id ? 'columns with-detail' : ''}>
        <List chosen={id} />
        {id && <Person key={id} id={id} />}
      </div>
    </>
  );
}

function List({ chosen }: { readonly chosen: string }): VNode {
  const { canEdit } = useDoor();
  const [answer, groups] = [useLatest(() => people$), useLatest(() => groups$)?.data?.groups];
  const [query, setQuery] = useState('');
  const [shown, setShown] = useState(PAGE);
  const all = answer?.data?.people;
  const sorted = useMemo(() => all?.toSorted((a, b) => collator.compare(a.name, b.name)) ?? [], [all]);
  const found = useMemo(() => search(sorted, query), [sorted, query]);
  const exportList = async (): Promise<void> => download('people.csv', [(await ask(requests.export())).csv]);
  const actions = (
    <>
      <button onClick={() => void exportList().catch(notifyFailure)}>Export</button>
      {canEdit && <button onClick={() => openDialog(<ImportList />)}>Import…</button>}
      {canEdit && (
        <button class="primary" onClick={() => openDialog(<AddPerson />)}>
          Add a person
        </button>
      )}
    </>
  );
  return (
    <Card title="People" actions={actions}>
      <Field
        label="Search by name, number or group"
        type="search"
        value={query}
        onChange={(text) => {
          setQuery(text);
          setShown(PAGE);
        }}
      />
      {all && groups ? (
        <>
          <p class="muted" role="status">
            {found.length < all.length && `${found.length.toLocaleString('en')} of `}
            {counted(all.length, 'person', 'people')}
          </p>
          <ul class="rows">
            {found.slice(0, shown).map((person) => (
              <li key={person.id}>
                <a class="person" href={`#people/${person.id}`} aria-current={person.id === chosen}>
                  <bdi class="name">{person.name}</bdi> {person.suspended && <span class="tag bad">Suspended</span>}{' '}
                  {person.fingers.length === 0 && <span class="tag warn">No finger yet</span>}
                  <span class="muted">
                    <Sentence rules={person} groups={groups} />
                  </span>
                </a>
              </li>
            ))}
          </ul>
          {found.length > shown && <button onClick={() => setShown(shown + 100)}>Show more</button>}
        </>
      ) : (
        <Waiting error={answer?.error} />
      )}
    </Card>
  );
}

/** Those who have every word in their name, number or groups, whatever its case and accents. */
export function search(people: readonly Member[], query: string): readonly Member[] {
  const plain = (text: string): string => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const words = plain(singleSpaced(query)).split(' ').filter(Boolean);
  if (words.length === 0) return people;
  return people.filter(({ name, number = '', groups }) => {
    // Everyone is in `default`, which has too many letters of too many names.
    const text = plain([name, number, ...groups.filter((group) => group !== 'default')].join(' '));
    return words.every((word) => text.includes(word));
  });
}
