import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { auditTime, EMPTY, expand, interval, merge, NEVER, switchMap, timer, toArray, type Observable } from 'rxjs';
import { singleSpaced, type LogPage } from '../../lib/door/for-adapters.js';
import { describeMissing } from '../words/index.js';
import { ask, requests } from './door/api.js';
import { useDoor, useLatest, useReconnection } from './door/hooks.js';
import { answer$, connections$, doorEvents$, people$ } from './door/live.js';
import { showWhen } from './door/time.js';
import { useDoorIds } from './doors.js';
import { search } from './people/people.js';
import { Entries, rowOf } from './widgets/entries.js';
import { Choice, Field } from './widgets/form.js';
import { notifyFailure } from './widgets/notice.js';
import { Card, download, Waiting } from './widgets/parts.js';

const PAGE = 100;
const TYPING_MS = 150;
const SUGGESTIONS = 10;
/** Other doors' entries come with no event. */
const news$ = merge(connections$, doorEvents$, interval(5000)).pipe(auditTime(200));

export function History({ id }: { readonly id: string }): VNode {
  if (useDoor().about.log) return <Search key={id} id={id} />;
  return (
    <Card title="This door keeps no history">
      <p>
        Whoever set it up can have it keep one, by starting it with <code>--log</code>. Until then, presses show only
        under Now.
      </p>
    </Card>
  );
}

function Search({ id }: { readonly id: string }): VNode {
  const { about, zone } = useDoor();
  const listed = useLatest(() => (about.people ? people$ : EMPTY));
  const people = listed?.data?.people ?? [];
  const doors = useDoorIds();
  const [filters, setFilters] = useState<{ person?: string; door?: string; since?: string; until?: string }>({});
  const [isSaving, setSaving] = useState(false);
  const { person = people.find((one) => one.id === id)?.name ?? '', door = '', since = '', until = '' } = filters;
  const edit = (field: keyof typeof filters) => (value: string) => setFilters({ ...filters, [field]: value });
  const isById = id !== '' && filters.person === undefined;
  const personId = isById ? id : people.find((one) => one.name === person)?.id;
  const given = Object.entries({
    ...(personId ? { personId } : { person: singleSpaced(person) }),
    door,
    since,
    until,
    timeZone: zone,
  }).filter((entry): entry is [string, string] => Boolean(entry[1]));
  const query = Object.fromEntries(given);

  const save = (): void => {
    if (isSaving) return;
    setSaving(true);
    saveCsv(query)
      .catch(notifyFailure)
      .finally(() => setSaving(false));
  };
  return (
    <Card
      title="History"
      actions={
        <button aria-disabled={isSaving} onClick={save}>
          {isSaving ? 'Saving…' : 'Save as CSV'}
        </button>
      }
    >
      <div class="filters">
        {about.people && <Field label="Person" type="search" list="names" value={person} onChange={edit('person')} />}
        {doors.length > 1 && (
          <Choice
            label="Door"
            value={door}
            options={[['', 'All doors'], ...doors.map((one) => [one, one] as const)]}
            onChange={edit('door')}
          />
        )}
        <Field label="From" type="date" value={since} onChange={edit('since')} />
        <Field label="Until" type="date" value={until} onChange={edit('until')} />
      </div>
      <datalist id="names">
        {search(people, person)
          .slice(0, SUGGESTIONS)
          .map(({ id, name }) => (
            <option key={id} value={name} />
          ))}
      </datalist>
      {isById && listed?.data && !person && <p>This person is no longer on the list. These are their entries.</p>}
      {until && since > until ? (
        <p role="status">From is later than Until.</p>
      ) : (
        <Results key={JSON.stringify(query)} query={query} withDoors={doors.length > 1} />
      )}
      <p class="muted">Times are in {zone}.</p>
    </Card>
  );
}

/** The newest entries stay up to date, until older ones are asked for. */
function Results({ query, withDoors }: { readonly query: Record<string, string>; readonly withDoors: boolean }): VNode {
  const { about, zone } = useDoor();
  const body = { ...query, newestFirst: true, limit: PAGE };
  const [longer, setLonger] = useState<LogPage>();
  const isLonger = longer !== undefined;
  const newest = useLatest(
    () =>
      isLonger ? NEVER : timer(query.person ? TYPING_MS : 0).pipe(switchMap(() => answer$(requests.log(body), news$))),
    [isLonger],
  );
  useReconnection(() => setLonger(undefined));
  const page = longer ?? newest?.data;
  if (!page) return <Waiting error={newest?.error} />;
  const showOlder = async (): Promise<void> => {
    const older = await ask(requests.log({ ...body, after: page.next }));
    setLonger({ ...older, entries: [...page.entries, ...older.entries] });
  };
  return (
    <>
      {describeMissing(page, (time) => showWhen(time, zone)).map((text) => (
        <p key={text} class="banner">
          {text}
        </p>
      ))}
      {page.entries.length === 0 && (
        <p role="status">
          {page.missing ? 'No such entries have arrived here.' : 'There are no such entries.'}
          {query.person && ' A name must be given whole.'}
        </p>
      )}
      {isLonger && (
        <p class="muted">
          New entries are not added while older ones are shown.{' '}
          <button class="quiet" onClick={() => setLonger(undefined)}>
            Show the newest
          </button>
        </p>
      )}
      <Entries
        rows={page.entries.map(rowOf)}
        withDoors={withDoors || page.entries.some(({ door }) => door !== about.door)}
      />
      {page.next && <button onClick={() => void showOlder().catch(notifyFailure)}>Show older</button>}
    </>
  );
}

async function saveCsv(query: object): Promise<void> {
  const page$ = (after?: string): Observable<LogPage> => requests.log({ ...query, csv: true, after });
  const pages = await ask(
    page$().pipe(
      expand(({ next }) => (next === undefined ? EMPTY : page$(next))),
      toArray(),
    ),
  );
  // Excel needs the byte-order mark to read accents.
  download('history.csv', ['\uFEFF', ...pages.map(({ csv = '' }) => csv)]);
}
