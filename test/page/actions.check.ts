import { expect } from 'chai';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { usePages } from './doors.js';
import { PHONE, type Visitor } from './visitor.js';

const NAMES = ['Ann', 'Bob'];
const READING = 'about columns doors export fingers groups log people time'.split(' ');

interface Change {
  kind: string;
  button: string;
  done: string | RegExp;
  /** Leads up to the button. It is called twice, with another name each time. */
  reach(me: Visitor, name: string, run: (line: string) => Promise<unknown>): Promise<unknown>;
}

const opening = (opener: string) => async (me: Visitor, name: string) => {
  await me.openPerson(name);
  await me.click(opener);
};

const CHANGES: Change[] = [
  { kind: 'unlock', button: 'Open', done: /^\s*The unlock command ran/, reach: (me) => me.go('Now') },
  { kind: 'set', button: 'Suspend', done: /Suspended \w+\./, reach: (me, name) => me.openPerson(name) },
  {
    kind: 'set',
    button: 'Resume',
    done: /Resumed \w+\./,
    reach: (me, name, run) => run(`people set ${name} --suspend`).then(() => me.openPerson(name)),
  },
  {
    kind: 'set',
    button: 'Save',
    done: 'Saved the access',
    reach: (me, name) => me.openPerson(name).then(() => me.field('Last day (optional)').fill('2099-01-31')),
  },
  {
    kind: 'set',
    button: 'Save',
    done: 'Saved the number',
    reach: (me, name) => opening('Number')(me, name).then(() => me.field('Number').fill(name)),
  },
  {
    kind: 'add',
    button: 'Add',
    done: /Added New/,
    reach: (me, name) => me.go('People').then(() => me.name('Add a person', `New ${name}`)),
  },
  {
    kind: 'rename',
    button: 'Rename',
    done: /Renamed \w+ to/,
    reach: (me, name) => me.openPerson(name).then(() => me.name('Rename', `${name} Lee`)),
  },
  { kind: 'remove', button: 'Remove', done: /Removed \w+\./, reach: opening('Remove') },
  { kind: 'remove', button: 'Remove', done: /Removed .* of/, reach: opening('Remove finger 1') },
  {
    kind: 'import',
    button: 'Import',
    done: 'Imported the list',
    async reach(me, name) {
      await me.go('People');
      await me.click('Import…');
      await me.chooseList(`name\nNew ${name}`);
      await me.sees('Nothing is saved yet');
    },
  },
  {
    kind: 'set-group',
    button: 'Save',
    done: 'Saved the group',
    reach: (me, name) => me.go('Groups').then(() => me.name('New group', name)),
  },
  {
    kind: 'remove-group',
    button: 'Remove',
    done: 'Removed the group',
    async reach(me, name, run) {
      await run(`groups set ${name} --doors front`);
      await me.go('Groups');
      await me.click(`Remove ${name}`);
    },
  },
  {
    kind: 'time-zone',
    button: 'Save',
    done: 'The time zone is',
    async reach(me, name) {
      await me.go('Groups');
      await me.click('Time zone…');
      await me.choose('Time zone', name === 'Ann' ? 'Asia/Kolkata' : 'Europe/Kyiv');
    },
  },
  {
    kind: 'forget-door',
    button: 'Forget',
    done: 'Forgot the door',
    reach: (me, name) => me.go('Doors').then(() => me.click(`Forget ${name}`)),
  },
];

describe("the page's buttons, on a phone", () => {
  const { cli, serve, site } = usePages();
  const run = (line: string) => cli.json(`${line} --people front.json`);

  /** Counts the requests of a kind, other than trials. The door refuses the first as late, to tell its time. */
  function counting({ page }: Visitor, kind: string) {
    const sent = [];
    page.on('request', (request) => {
      const isTimed = request.headers()['x-asked-at'] !== '0';
      if (request.url().endsWith(`/api/${kind}`) && isTimed && !request.postData().includes('dryRun')) sent.push(1);
    });
    return () => sent.splice(0).length;
  }
  async function whileCut({ page }: Visitor, work: () => Promise<unknown>) {
    await page.route('**/api/*', (route) => route.abort());
    await work();
    await page.unrouteAll();
  }

  it('are all tried here', () => {
    const files = readdirSync('integrations/page', { recursive: true }).filter((name) => /\.tsx?$/.test(`${name}`));
    const source = files.map((name) => readFileSync(`integrations/page/${name}`, 'utf8')).join();
    const kinds = new Set(Array.from(source.matchAll(/\brequests(?:\.|\[')([\w-]+)/g), ([, kind]) => kind));
    const tried = [...CHANGES.map(({ kind }) => kind), 'enroll', 'cancel', 'press'];
    expect([...kinds].filter((kind) => !READING.includes(kind))).to.have.members([...new Set(tried)]);
  });

  for (const { kind, button, done, reach } of CHANGES)
    it(`${button} (${done}) acts once, says that the network is cut, and waits for a stalled door`, async () => {
      const options = { more: ['--unlock', 'true'] };
      const door = kind === 'forget-door' ? (await site({ knownDoors: NAMES })).front : await serve(options);
      const me = await door.visit(PHONE);
      const sent = counting(me, kind);
      await reach(me, 'Ann', run);
      await me.tapTwice(button, 250);
      await me.sees(done);
      await sleep(400);
      expect([sent(), await me.dialog.count()]).to.eql([1, 0]);
      if (await me.button('Dismiss').count()) await me.click('Dismiss');

      await reach(me, 'Bob', run);
      await whileCut(me, async () => {
        await me.click(button);
        await me.seesOnScreen('The door did not answer');
      });
      expect([sent(), await me.page.getByText(done).count()]).to.eql([1, 0]);

      door.signal('SIGSTOP');
      await me.tapTwice(button, 700);
      expect(await me.page.locator('[aria-busy=true]').count()).to.equal(1);
      expect(await me.page.getByText(done).count()).to.equal(0);
      door.signal('SIGCONT');
      await me.sees(done);
      expect(sent()).to.equal(1);
    });

  it('Start and "Cancel the enrolment" do the same', async () => {
    const door = await serve();
    const [me, other] = [await door.visit(PHONE), await door.visit(PHONE)];
    const [started, cancelled] = [counting(me, 'enroll'), counting(other, 'cancel')];
    await me.openPerson('Ann');
    await me.click('Enroll a finger');
    await whileCut(me, async () => {
      await me.click('Start');
      await me.seesOnScreen('The enrolment was interrupted.');
    });
    await me.click('Try again');
    door.signal('SIGSTOP');
    await me.tapTwice('Start', 250);
    await me.sees('Wait while the reader gets ready');
    door.signal('SIGCONT');
    await me.sees('Place your finger');
    await other.button('Cancel the enrolment').waitFor();
    await whileCut(other, async () => {
      await other.click('Cancel the enrolment');
      await other.seesOnScreen('The door did not answer');
    });
    door.signal('SIGSTOP');
    await other.tapTwice('Cancel the enrolment', 700);
    door.signal('SIGCONT');
    await me.seesOnScreen('was cancelled');
    expect([started(), cancelled()]).to.eql([2, 2]);
  });

  it('take no second tap that was meant for what was there before, and no key that is held', async () => {
    const me = await (await serve({ more: ['--unlock', 'true'] })).visit(PHONE);
    const opened = counting(me, 'unlock');
    await me.button('Open').focus();
    for (let i = 0; i < 15; i++) await me.page.keyboard.down('Enter').then(() => sleep(80));
    await me.page.keyboard.up('Enter');
    expect(opened()).to.equal(1);

    await me.openPerson('Ann');
    const { x, y } = await me.button('Suspend').boundingBox();
    // A row that is just where Suspend will be.
    await me.page.getByRole('link', { name: 'Close' }).click();
    const row = me.page.getByRole('link', { name: 'Bob' });
    await row.evaluate((one, top) => Object.assign(one.style, { position: 'fixed', top, left: 0 }), `${y}px`);
    await sleep(700);
    await me.page.mouse.click(x + 10, y + 10);
    await me.button('Suspend').waitFor();
    await me.page.mouse.click(x + 10, y + 10);
    await sleep(400);
    expect((await run('people list')).people.map(({ suspended }) => suspended)).to.eql([false, false]);
  });

  it('rest after slow work, and after another page has changed their meaning', async () => {
    const door = await serve();
    const me = await door.visit(PHONE);
    await me.openPerson('Ann');
    await me.page.evaluate(`new MutationObserver((changes) => {
      const button = changes.map(({ target }) => target.parentElement).find((one) => one?.matches('.detail button'));
      if (button) setTimeout(() => button.click(), 100);
    }).observe(document.body, { subtree: true, characterData: true })`);
    await me.page.route('**/api/set', (route) => sleep(700).then(() => route.continue()));
    const sent = counting(me, 'set');
    await me.click('Suspend');
    await me.button('Resume').click({ trial: true });
    await run('people set Ann --resume');
    await me.button('Suspend').click({ trial: true });
    expect(sent()).to.equal(1);
  });

  it('claim no enrolment that another page has made', async () => {
    const door = await serve();
    const [me, other] = [await door.visit(), await door.visit()];
    for (const one of [me, other]) await one.openPerson('Ann');
    await me.startEnrolment();
    await other.click('Enroll a finger', 'Start');
    await other.sees('No finger was enrolled.');
    await door.givePrints(me, 'second');
    await other.page.getByText('right index finger').first().waitFor({ state: 'attached' });
    await other.sees('No finger was enrolled.');
  });

  it('show a failure that comes after their dialog was closed, and a lost door on a scrolled screen', async () => {
    const door = await serve();
    const me = await door.visit(PHONE);
    await me.openPerson('Ann');
    await me.name('Rename', 'Bob');
    door.signal('SIGSTOP');
    await me.click('Rename');
    await me.confirm('Cancel');
    await me.page.evaluate('scrollTo(0, 9999)');
    await me.seesOnScreen('has lost the door');
    door.signal('SIGCONT');
    await me.seesOnScreen(/tell them apart|was not carried out/);
  });
});
