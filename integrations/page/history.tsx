import type { VNode } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import { auditTime, EMPTY, expand, interval, merge, reduce, switchMap, timer, toArray, type Observable } from 'rxjs';
import { singleSpaced, type LogPage } from '../../lib/door/for-adapters.js';
import { describeMissing } from '../words/index.js';
import { ask, requests } from './door/api.js';
import { useDoor, useLatest } from './door/hooks.js';
import { answer$, connections$, doorEvents$, people$ } from './door/live.js';
import { here, hrefOf, replace, type Place } from './door/place.js';
import { showWhen, showZone, dateFault } from './door/time.js';
import { useDoorIds } from './doors.js';
import { plain, search } from './people/search.js';
import { Action } from './widgets/action.js';
import { Entries, rowOf } from './widgets/entries.js';
import { Choice, Field } from './widgets/fields.js';
import { Card, download, Waiting } from './widgets/parts.js';

const PAGE = 100;
const LONGEST_PAGE = 1000;
const MOST_SHOWN = 10_000;
const TYPING_MS = 150;
const SUGGESTIONS = 10;
/** Other doors' entries come with no event. */
const news$ = merge(connections$, doorEvents$, interval(5000)).pipe(auditTime(200));

export function History(place: Place): VNode {
  if (useDoor().about.log) return <Search {...place} />;
  return (
    <Card title="This door keeps no history">
      <p>Whoever set it up can have it keep one. Until then, presses show only under Now.</p>
    </Card>
  );
}

function Search({ id, query: filters }: Place): VNode {
  const { about, zone } = useDoor();
  const listed = useLatest(() => (about.people ? people$ : EMPTY));
  const people = listed?.data?.people ?? [];
  const { person = people.find((one) => one.id === id)?.name ?? '', door = '', since = '', until = '' } = filters;
  // The log also has doors that have been forgotten.
  const logged = useLatest(() => answer$(requests.log({ limit: 1, withDoors: true }), connections$))?.data?.doors;
  const doors = [...new Set([...useDoorIds(), ...(logged ?? []), door])].filter(Boolean);
  const edit = (field: string) => (value: string) =>
    replace(here({ [field]: value, shown: undefined }, field === 'person' ? '' : id));
  const found = useMemo(() => search(people, person), [listed, person]);
  const [alike, other] = person ? found.filter(({ name }) => plain(name) === plain(person)) : [];
  const personId = id || (other ? found.find(({ name }) => name === person) : alike)?.id;
  const given = Object.entries({
    ...(personId ? { personId } : { person: singleSpaced(person) }),
    door,
    since,
    until,
    timeZone: zone,
  }).filter((entry): entry is [string, string] => Boolean(entry[1]));
  const query = Object.fromEntries(given);
  const fault = dateFault(since) ?? dateFault(until) ?? (until && since > until && 'From is later than Until.');
  const shown = Math.min(MOST_SHOWN, PAGE * Math.max(1, Math.floor(Number(filters.shown) / PAGE) || 0));

  return (
    <Card
      title="History"
      actions={
        !fault && (
          <Action busy="Saving…" run={() => saveCsv(query)}>
            Save as CSV
          </Action>
        )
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
        {found.slice(0, SUGGESTIONS).map(({ id, name }) => (
          <option key={id} value={name} />
        ))}
      </datalist>
      <p class="muted">
        Times are in {showZone(zone)}
        {about.timeZone === null && zone === about.clockZone && ", as on the door's computer"}.
      </p>
      {person && !personId && found.length > 0 && (
        <p class="actions start">
          Did you mean
          {found.slice(0, 3).map(({ id, name }) => (
            <a key={id} href={hrefOf(here({ person: undefined }, id))}>
              {name}
            </a>
          ))}
        </p>
      )}
      {id && listed?.data && !person && <p>This person is no longer on the list. These are their entries.</p>}
      {fault ? (
        <p role="status">{fault}</p>
      ) : (
        <Results key={JSON.stringify(query)} query={query} shown={shown} withDoors={doors.length > 1} />
      )}
    </Card>
  );
}

interface ResultsProps {
  readonly query: Record<string, string>;
  /** How many entries. */
  readonly shown: number;
  readonly withDoors: boolean;
}

/** The newest entries stay up to date, until older ones are asked for. */
function Results({ query, shown, withDoors }: ResultsProps): VNode {
  const { about, zone } = useDoor();
  const isLonger = shown > PAGE;
  const answer = useLatest(
    () =>
      timer(query.person ? TYPING_MS : 0).pipe(
        switchMap(() => answer$(newest$(query, shown), isLonger ? connections$ : news$)),
      ),
    [shown],
  );
  // What is shown stays while more is on its way.
  const last = useRef<LogPage>(undefined);
  const page = (last.current = answer ? answer.data : last.current);
  if (!page) return <Waiting error={answer?.error} />;
  const show = (count?: number): void => replace(here({ shown: count?.toString() }));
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
          {query.person && ' A name must be given whole, and with its accents.'}
        </p>
      )}
      {isLonger && (
        <p class="muted">
          New entries are not added while older ones are shown.{' '}
          <button class="quiet" onClick={() => show()}>
            Show the newest
          </button>
        </p>
      )}
      <Entries
        rows={page.entries.map(rowOf)}
        withDoors={withDoors || page.entries.some(({ door }) => door !== about.door)}
      />
      {page.next &&
        (shown < MOST_SHOWN ? (
          <button aria-busy={!answer} aria-disabled={!answer} onClick={() => answer && show(shown + PAGE)}>
            Show older
          </button>
        ) : (
          <p class="muted">For older entries, choose a day under Until.</p>
        ))}
    </>
  );
}

function newest$(query: object, count: number): Observable<LogPage> {
  const page$ = (had: number, after?: string): Observable<LogPage> =>
    had < count
      ? requests.log({ ...query, newestFirst: true, limit: Math.min(count - had, LONGEST_PAGE), after })
      : EMPTY;
  return page$(0).pipe(
    expand(({ next }, i) => (next === undefined ? EMPTY : page$((i + 1) * LONGEST_PAGE, next))),
    reduce((newer, older) => ({ ...older, entries: [...newer.entries, ...older.entries] })),
  );
}

async function saveCsv(query: object): Promise<void> {
  const page$ = (after?: string): Observable<LogPage> => requests.log({ ...query, csv: true, withZone: true, after });
  const pages = await ask(
    page$().pipe(
      expand(({ next }) => (next === undefined ? EMPTY : page$(next))),
      toArray(),
    ),
  );
  // Excel needs the byte-order mark to read accents.
  download('history.csv', ['\uFEFF', ...pages.map(({ csv = '' }) => csv)]);
}
