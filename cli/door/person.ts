import { concatMap, defer, tap, type Observable } from 'rxjs';
import { describeRules } from '../../integrations/words/index.js';
import { personMeant, quote } from '../../lib/door/for-adapters.js';
import type { Requests } from '../../lib/door/index.js';
import { SensorError, type ResultOf } from '../../lib/index.js';
import type { PeopleList, RuleOptions } from '../../lib/people/index.js';
import type { Context } from '../context.js';
import { requiredPeople } from '../files/people.js';
import { onPeople } from './ask.js';

const KEYED = /^\s*(id|number):/;

type Who = { readonly name: string } | { readonly personId: string };

/** Has a request carried out for whom a text means: a name, `id:ID` or `number:NUMBER`. */
export function onPerson<E>(
  context: Context,
  text: string,
  ask: (requests: Requests, who: Who) => Observable<E>,
): Promise<ResultOf<E>> {
  return onPeople(context, about(text, ask), requiredPeople, { numbers: KEYED.test(text) });
}

function about<E>(
  text: string,
  ask: (requests: Requests, who: Who) => Observable<E>,
): (requests: Requests) => Observable<E> {
  return (requests) => {
    if (!KEYED.test(text)) return defer(() => ask(requests, { name: text }));
    return requests.people().pipe(
      concatMap(({ people }) => {
        const person = personMeant(people, text);
        if (!person) throw new SensorError('unknown-person', `Nobody is ${quote(text, 100)}.`);
        return ask(requests, { personId: person.id });
      }),
    );
  };
}

/** The same for a new finger. A name that nobody has may be a slip, so that is said before anyone presses. */
export function forFinger<E>(
  { output }: Context,
  text: string,
  { groups, from, until, suspended }: RuleOptions,
  ask: (requests: Requests, who: Who) => Observable<E>,
): (requests: Requests) => Observable<E> {
  const tell = ({ people }: PeopleList): void => {
    if (KEYED.test(text) || personMeant(people, text)) return;
    const access = describeRules({
      groups: typeof groups === 'string' ? [groups] : (groups ?? ['default']),
      ...(from && { from }),
      until: until === undefined || until === 'none' ? null : until,
      ...(suspended && { suspended }),
    });
    output.note({ text: `${text} is a new person, and will be ${access}.`, tone: 'warning' });
  };
  return (requests) =>
    requests.people().pipe(
      tap(tell),
      concatMap(() => about(text, ask)(requests)),
    );
}
