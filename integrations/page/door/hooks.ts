import { createContext } from 'preact';
import { useContext, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { merge, type Observable } from 'rxjs';
import type { DoorState } from '../../../lib/door/index.js';
import { people$, type About, type Member } from './live.js';

export interface ThisDoor {
  readonly about: About;
  readonly state: DoorState;
  readonly link: 'live' | 'connecting' | 'lost';
  /** The site's, or until it has one, that of the door's computer. */
  readonly zone: string;
  /** Whether people and groups are changed here, and not at a leader. */
  readonly canEdit: boolean;
}

export const DoorContext = createContext<ThisDoor | undefined>(undefined);

export function useDoor(): ThisDoor {
  const door = useContext(DoorContext);
  if (!door) throw new Error('The page has not heard from the door yet.');
  return door;
}

/** The latest value of an observable, which is made anew, and starts without a value, when one of `inputs` changes. */
export function useLatest<T>(make: () => Observable<T>, inputs: readonly unknown[] = []): T | undefined {
  const [value, setValue] = useState<T>();
  useLayoutEffect(() => {
    const subscription = merge([undefined], make()).subscribe(setValue);
    return () => subscription.unsubscribe();
  }, inputs);
  return value;
}

/** For work that may outlast the component. */
export function useIsShown(): { readonly current: boolean } {
  const isShown = useRef(true);
  useLayoutEffect(() => () => void (isShown.current = false), []);
  return isShown;
}

/** Someone as they are now, whatever another page has done to them. It is `null` once they are gone. */
export function usePerson(id: string): Member | null | undefined {
  const people = useLatest(() => people$)?.data?.people;
  return people && (people.find((person) => person.id === id) ?? null);
}

/** Their name, or the last that they had. */
export function useName(person: Member | null | undefined): string {
  const last = useRef('');
  return (last.current = person?.name ?? last.current);
}
