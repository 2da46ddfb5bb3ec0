import { existsSync } from 'node:fs';
import { access, constants } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { emptyRoster, type RosterStore } from '../../lib/people/index.js';
import type { CommonFlags } from '../arguments/common.js';
import { fromEnvironment } from '../arguments/environment.js';
import { badUsage } from '../arguments/usage-error.js';
import { word } from '../arguments/values.js';
import { cannot } from './problem.js';

export function peoplePath({ people }: CommonFlags): string | undefined {
  return people ?? fromEnvironment('R301T_PEOPLE', word);
}

export function mayFindDoor(flags: CommonFlags): boolean {
  // A finger can be pressed only on a simulator of the command's own, and a recording is played only here.
  return (flags.socket ?? peoplePath(flags)) !== undefined && (flags.finger ?? flags.replay) === undefined;
}

/** The store that the flags name, if they do. */
export async function optionalPeople(flags: CommonFlags): Promise<RosterStore | undefined> {
  return peoplePath(flags) === undefined ? undefined : requiredPeople(flags);
}

/** A command has one, which has read the file once however many of its parts ask. */
let store: RosterStore | undefined;
let missing: string | undefined;

export async function requiredPeople(flags: CommonFlags, { create = false } = {}): Promise<RosterStore> {
  const path = peoplePath(flags);
  if (path === undefined) throw badUsage('No people file was named.', 'Give --people FILE, or set R301T_PEOPLE.');
  const { fileStore } = await import('../../lib/people/file/index.js');
  return (store ??= fileStore(path, { create }));
}

/**
 * As {@link requiredPeople}, and a missing file is made by the first save, so that a command that fails leaves none.
 * {@link createdFile} then gives its path.
 */
export async function createdPeople(flags: CommonFlags): Promise<RosterStore> {
  const [file, path] = [await requiredPeople(flags, { create: true }), resolve(peoplePath(flags) ?? '')];
  if (existsSync(path)) return file;
  // Nobody is asked to press for a file that cannot be made.
  await access(dirname(path), constants.W_OK).catch(cannot('write', path));
  const empty = emptyRoster();
  missing = path;
  return { ...file, load: () => (existsSync(path) ? file.load() : [empty]) };
}

export function createdFile(): string | undefined {
  return missing !== undefined && existsSync(missing) ? missing : undefined;
}
