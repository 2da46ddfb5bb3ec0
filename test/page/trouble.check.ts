import { expect } from 'chai';
import { usePages } from './doors.js';

const LOST = 'has lost the door';

describe('the page, when things change under it', () => {
  const { open } = usePages();

  it('follows a rename and a removal under an open dialog', async () => {
    const { door, me } = await open();
    const other = await door.visit();
    for (const one of [me, other]) await one.openPerson('Ann');
    await me.click('Remove');
    await other.name('Rename', 'Anna');
    await other.confirm('Rename');
    await me.sees('Remove Anna?');
    await me.confirm('Cancel');
    await me.name('Rename', 'Annie');
    await other.click('Remove');
    await other.confirm('Remove');
    await me.sees('has been removed meanwhile');
    await me.sees('Rename Anna');
    expect(await me.button('Rename').isDisabled()).to.equal(true);
    await me.confirm('Cancel');
    await me.sees('This person is not on the list.');
  });

  it('enrolls one person through a rename, and stops at a removal', async () => {
    const { door, me } = await open();
    const other = await door.visit();
    for (const one of [me, other]) await one.openPerson('Ann');
    await me.startEnrolment();
    await other.name('Rename', 'Anna');
    await other.confirm('Rename');
    await door.givePrints(me, 'second');
    await me.sees('The finger is enrolled.');
    door.sim.person.lift();
    await other.button('Remove right index finger').waitFor();
    await other.sees('2 people');
    await me.confirm('Close');
    await me.startEnrolment();
    await other.click('Remove');
    await other.confirm('Remove');
    await me.sees('has been removed meanwhile');
    await other.sees(/^\s*Working$/);
    await other.sees('1 person');
  });

  it('tells of a module that goes in an enrolment, until it is back', async () => {
    const { door, me } = await open();
    const other = await door.visit();
    await me.openPerson('Ann');
    await me.startEnrolment();
    await door.served.unplug();
    await me.sees('reader does not answer');
    await other.sees('The door cannot read fingers');
    await door.served.plug();
    await other.sees('The door is working');
    await other.seesNo('reader does not answer');
    await me.seesNo('reader does not answer');
    await me.click('Try again', 'Start');
    await me.sees('Place your finger');
    await door.givePrints(me, 'second');
    await me.sees('The finger is enrolled.');
  });

  it('tells of a door that freezes in an enrolment, until it is back', async () => {
    const { door, me } = await open();
    const other = await door.visit();
    await me.openPerson('Ann');
    await me.startEnrolment();
    door.signal('SIGSTOP');
    await me.sees(LOST);
    await me.seesNo('Place your finger');
    await other.sees('No connection to the door');
    door.signal('SIGCONT');
    await other.sees('The door is working');
    await me.seesNo(LOST);
    await me.seesNo('did not answer');
    await me.click('Try again', 'Start');
    await me.sees('Place your finger');
  });

  it('tells of a door that freezes in a save, and keeps no error when it is back', async () => {
    const { door, me } = await open();
    await me.openPerson('Ann');
    await me.name('Rename', 'Anna');
    door.signal('SIGSTOP');
    await me.click('Rename');
    await me.sees(LOST);
    door.signal('SIGCONT');
    await me.page.getByRole('heading', { name: 'Anna', exact: true }).waitFor();
    await me.seesNo(LOST);
    await me.seesNo('did not answer');
  });

  it('keeps what was typed when a save gets no answer, but not the error once the door is back', async () => {
    const { door, me } = await open();
    await me.openPerson('Ann');
    await me.name('Rename', 'Anna');
    await me.page.route('**/api/*', (route) => route.abort());
    await me.click('Rename');
    await me.sees('did not answer');
    door.signal('SIGSTOP');
    await me.sees(LOST);
    await me.page.unrouteAll();
    door.signal('SIGCONT');
    await me.seesNo('did not answer');
    await me.confirm('Rename');
    await me.sees('Renamed Ann to Anna.');
  });

  for (const task of ['an enrolment', 'a save'])
    it(`tells of a door that is killed in ${task}, and works after its restart`, async () => {
      const { door, me } = await open();
      await me.openPerson('Ann');
      if (task === 'a save') {
        await me.name('Rename', 'Anna');
        door.signal('SIGSTOP');
        await me.click('Rename');
      } else await me.startEnrolment();
      await door.stop('SIGKILL');
      await me.sees(LOST);
      await me.seesNo('Place your finger');
      await door.start();
      await me.signIn();
      await me.openPerson('Ann');
      await me.click('Suspend');
      await me.sees('Suspended Ann.');
    });
});
