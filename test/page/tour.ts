import type { usePages } from './doors.js';
import type { Visitor } from './visitor.js';

export interface Names {
  person: string;
  group: string;
  label: string;
  /** The ids of the two doors. */
  doors?: [string, string];
}

/** Goes through every screen and dialog with these names, and calls `look` at each. */
export async function tour(
  { site, serve }: ReturnType<typeof usePages>,
  { person, group, label, doors: [id, follower] = ['front', 'back'] }: Names,
  look: (visitor: Visitor, place: string) => Promise<unknown>,
) {
  const { front, back } = await site({ id, names: ['Ann'], more: ['--unlock', 'exit 1'] }, follower);
  let me = await front.visit();
  const at = async (place: string, text: string) => {
    await me.sees(text);
    await look(me, place);
  };
  const inDialog = async (opener: string, place: string, text: string) => {
    await me.click(opener);
    await at(place, text);
    await me.confirm('Cancel');
  };

  await me.openPerson('Ann');
  await me.name('Rename', person);
  await me.confirm('Rename');
  await me.go('Now');
  await me.sees('The door is working');
  await front.press('Ann');
  await me.sees('Check the lock');
  await at('Now with a problem', `${person} was recognised`);
  await me.go('Groups');
  await me.name('New group', group);
  await me.tick('At all doors', false);
  await me.tick('At all hours', false);
  await at('a new group', 'Add other days');
  await me.confirm('Save');
  await at('Groups', `Saved the group ${group}`);
  await inDialog(`Remove ${group}`, 'removing a group', group);
  await inDialog('Time zone…', 'the time zone', 'use its clock');

  await me.go('People');
  await at('People', person);
  await inDialog('Add a person', 'adding', group);
  await me.click('Import…');
  await me.chooseList(`name,groups\n${person},${group}`);
  await at('an import', 'Nothing is saved yet');
  await me.confirm('Import');
  await me.openPerson(person);
  await me.click('Enroll a finger');
  await me.field('Which finger').fill(label);
  await at('before an enrolment', person);
  await me.click('Start');
  await at('an enrolment', 'Place your finger');
  await front.givePrints(me, 'second');
  await at('after an enrolment', 'The finger is enrolled.');
  front.sim.person.lift();
  await me.confirm('Close');
  await at('a person', label);
  await inDialog('Rename', 'renaming', person);
  await inDialog(`Remove ${label}`, 'removing a finger', label);
  await inDialog('Remove', 'removing a person', person);
  await me.go('History');
  await at('History', `${person} was recognised`);

  const leader = me;
  me = await back.visit();
  await me.openPerson(person);
  await at("a follower's People", `follows the door ${id}.`);
  await me.click('Sign out');
  await at('signing in', 'Sign in to the door');
  await back.stop();
  me = leader;
  await me.openPerson(person);
  await me.click('Suspend');
  await at('a pending change', `${follower} is offline`);
  await me.go('Doors');
  await at('Doors', `${follower} is behind`);
  await inDialog(`Forget ${follower}`, 'forgetting a door', 'gone for good');
  await me.click('Dismiss');
  await me.go('Now');
  await front.served.unplug();
  await at('Now without the module', 'cannot read fingers');
  await front.stop();
  await at('Now without the door', 'has lost the door');

  me = await (await serve({ id: 'bare', flags: [] })).visit();
  await me.go('People');
  await at('no people', 'no list of people');
  await me.go('History');
  await at('no log', 'keeps no history');
}
