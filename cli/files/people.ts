import type { RosterStore } from '../../lib/people/index.js';
import type { CommonFlags } from '../arguments/common.js';
import { fromEnvironment } from '../arguments/environment.js';
import { badUsage } from '../arguments/usage-error.js';
import { word } from '../arguments/values.js';

export function peoplePath({ people }: CommonFlags): string | undefined {
  return people ?? fromEnvironment('R301T_PEOPLE', word);
}

export function mayFindDoor(flags: CommonFlags): boolean {
  // A finger can be pressed only on a simulator of the command's own.
  return (flags.socket ?? peoplePath(flags)) !== undefined && flags.finger === undefined;
}

/** The store that the flags name, if they do. */
export async function optionalPeople(flags: CommonFlags): Promise<RosterStore | undefined> {
  return peoplePath(flags) === undefined ? undefined : requiredPeople(flags);
}

/** A command has one, which has read the file once however many of its parts ask. */
let store: RosterStore | undefined;

export async function requiredPeople(flags: CommonFlags, { create = false } = {}): Promise<RosterStore> {
  const path = peoplePath(flags);
  if (path === undefined) throw badUsage('No people file was named.', 'Give --people FILE, or set R301T_PEOPLE.');
  const { fileStore } = await import('../../lib/people/file/index.js');
  return (store ??= fileStore(path, { create }));
}

/** As {@link requiredPeople}, and a missing file is made. */
export function createdPeople(flags: CommonFlags): Promise<RosterStore> {
  return requiredPeople(flags, { create: true });
}
