import { expect } from 'chai';
import { usePages } from './doors.js';

describe('the page in several windows', () => {
  const { open } = usePages();

  it('opens the door and shows presses in each of seven, also once the newest is closed', async () => {
    const { door, me } = await open({ more: ['--unlock', 'true'] });
    const windows = [me];
    while (windows.length < 7) windows.push(await me.another());
    await me.click('Open');
    await me.sees('The unlock command ran.');
    await door.press('Ann');
    for (const one of windows) await one.sees('Ann was recognised');
    await windows.pop().page.close();
    await door.press('Bob');
    for (const one of windows) await one.sees('Bob was recognised');
  });

  it('empties them all at a sign-out with no network, and ends the session once it can', async () => {
    const { me } = await open();
    await me.openPerson('Ann');
    const hidden = await me.another();
    await hidden.sees('Bob');
    await hidden.hide(true);
    const context = me.page.context();
    const cookies = await context.cookies();
    const Cookie = cookies.map(({ name, value }) => `${name}=${value}`).join('; ');
    const status = async () => (await fetch(new URL('api/state', me.page.url()), { headers: { Cookie } })).status;
    await context.route('**/sign-out', (route) => route.abort());
    await me.tapTwice('Sign out', 250);
    for (const one of [me, hidden]) await one.sees('you are not signed out there yet');
    await me.page.reload();
    await me.sees('you are not signed out there yet');
    for (const { page } of [me, hidden]) expect(await page.content()).not.to.match(/Ann|Bob/);
    expect(await status()).to.equal(200);

    await context.unrouteAll();
    for (const one of [me, hidden]) await one.sees('Sign in to the door');
    expect(await status()).to.equal(401);
    await me.signIn();
    await me.sees('2 people');
  });
});
