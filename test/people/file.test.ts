import { expect } from 'chai';
import * as fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execFileSync, fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { first, firstValueFrom, map, ReplaySubject } from 'rxjs';
import { fileStore } from '../../lib/people/file/index.js';
import { formatRoster, parseRoster, removePerson$, roster$, type Roster } from '../../lib/people/index.js';
import { remove } from '../../lib/people/roster.js';
import { accepted } from '../formats/samples.js';
import { sweep } from '../support/sweep.js';
import { adding, FIXTURE, namesIn } from './file-rig.js';

const HOUR = 3_600_000;

describe('the file store', () => {
  let [folder, path] = ['', ''];
  const children: ChildProcess[] = [];
  beforeEach(() => {
    folder = fs.mkdtempSync(join(tmpdir(), 'r301t-people-'));
    path = join(folder, 'people.json');
    fs.writeFileSync(path, FIXTURE);
  });
  afterEach(() => {
    for (const child of children.splice(0)) child.kill('SIGKILL');
    fs.rmSync(folder, { recursive: true });
  });

  const onDisk = (file = path) => namesIn(accepted(parseRoster(fs.readFileSync(file))));
  const failure = (promise) =>
    promise.then(
      () => expect.fail('Expected a refusal'),
      (error) => error,
    );
  const dateLock = (ms: number) => fs.utimesSync(`${path}.lock`, new Date(), new Date(Date.now() + ms));
  /** Resolves when the other program has paused. */
  const writer = async (mode: 'stall' | 'together', ...names: string[]) => {
    const child = fork(join(import.meta.dirname, 'file-writer.js'), [path, mode, ...names], { execArgv: [] });
    children.push(child);
    const exited = once(child, 'exit').then(([status]) => status);
    await once(child, 'message');
    return { go: () => (child.send('go'), exited), kill: () => (child.kill('SIGKILL'), exited) };
  };

  it('creates a file only if asked, and at first use', async () => {
    fs.rmSync(path);
    const store = fileStore(path, { create: true });
    expect((await failure(fileStore(path).load())).message)
      .to.include('no such people file')
      .and.include(path);
    expect(fs.readdirSync(folder)).to.eql([]);
    const [one, other] = await Promise.all([store.load(), fileStore(path, { create: true }).load()]);
    expect(one).to.eql(other);
    expect([onDisk(), fs.statSync(path).mode & 0o777]).to.eql([[], 0o600]);
  });

  it('saves for its owner only, and leaves nothing beside the file', async () => {
    fs.chmodSync(path, 0o644);
    const store = fileStore(path);
    expect(await store.update(adding('Cleo'))).to.equal(await store.load());
    expect(onDisk()).to.eql(['Ann', 'Zoë Müller', 'Cleo']);
    expect([fs.statSync(path).mode & 0o777, fs.readdirSync(folder)]).to.eql([0o600, ['people.json']]);
  });

  it('gives the old object until a save renames its draft, and the saved one from then on', async () => {
    const store = fileStore(path);
    const old = await store.load();
    const { rename } = fs.promises;
    const loaded = [];
    fs.promises.rename = async (from, to) => {
      loaded.push(await store.load());
      await rename(from, to);
      loaded.push(await store.load());
    };
    syncBuiltinESMExports();
    try {
      const saved = await store.update(adding('Cleo'));
      expect([...loaded, await store.load()]).to.have.ordered.members([old, saved, saved]);
    } finally {
      fs.promises.rename = rename;
      syncBuiltinESMExports();
    }
  });

  it('gives the object that it saved to loads that run beside the save', async () => {
    const store = fileStore(path);
    const [saved, loaded] = [[await store.load()], new Set()];
    let done = false;
    const loading = Array.from({ length: 8 }, async () => {
      while (!done) loaded.add(await store.load());
    });
    for (let i = 0; i < 10; i++) saved.push(await store.update(adding(`guest ${i}`)));
    done = true;
    await Promise.all(loading);
    expect(saved).to.include.members([...loaded]);
  });

  it('sees an edit that keeps the size, at either end of a large file', async () => {
    const store = fileStore(path);
    await store.update((roster) => adding('Cleo')({ ...roster, note: 'x'.repeat(600_000) }));
    for (const [before, after] of [
      ['Ann', 'Ian'],
      ['xx"', 'xy"'],
    ]) {
      const edited = fs.readFileSync(path, 'utf8').replace(before, after);
      fs.writeFileSync(path, edited);
      await store.update((roster) => ({ ...roster }));
      expect(fs.readFileSync(path, 'utf8')).to.include(after).and.equal(edited);
    }
  });

  it('writes the indented JSON that formatRoster gives, at every change', async () => {
    const store = fileStore(path);
    const removing = (name) => (roster) => remove(roster, name);
    for (const change of [adding('Cleo'), ...['Ann', 'Cleo', 'Zoë Müller'].map(removing), adding('Dan')]) {
      const text = formatRoster((await store.update(change)) as Roster);
      expect(fs.readFileSync(path, 'utf8')).to.equal(text);
      expect(text).to.equal(`${JSON.stringify(JSON.parse(text), null, 2)}\n`);
    }
  });

  it('saves and checks a person who was changed in place', async () => {
    const store = fileStore(path);
    await store.update(adding('Cleo'));
    const inPlace = (edit) => store.update((roster) => (edit(roster.people[0]), { ...roster }));
    await inPlace((ann) => (ann.fingers[0].label = 'ring'));
    await inPlace((ann) => ann.fingers.pop());
    expect(await failure(inPlace((ann) => (ann.name = '')))).to.include({ code: 'invalid-argument' });
    const [{ name, fingers }] = accepted(parseRoster(fs.readFileSync(path))).people;
    expect([name, ...fingers.map(({ label }) => label)]).to.eql(['Ann', 'ring']);
  });

  for (const [what, content] of Object.entries({ damaged: FIXTURE.slice(0, 999), empty: '', foreign: '{}' })) {
    it(`refuses a file that is ${what}, leaves it alone, and goes on once it is mended`, async () => {
      const used = fileStore(path, { create: true });
      await used.load();
      fs.writeFileSync(path, content);
      for (const store of [used, fileStore(path, { create: true })]) {
        expect(await failure(store.load())).to.include({ code: 'invalid-file' });
        expect(await failure(store.update(adding('Cleo')))).to.include({ code: 'invalid-file' });
      }
      expect([fs.readFileSync(path, 'utf8'), fs.readdirSync(folder)]).to.eql([content, ['people.json']]);
      fs.writeFileSync(path, `\uFEFF${FIXTURE}`, 'utf16le');
      expect(namesIn((await used.update(adding('Cleo'))) as Roster)).to.eql(['Ann', 'Zoë Müller', 'Cleo']);
    });
  }

  it('does not start anew when the file vanishes', async () => {
    const store = fileStore(path, { create: true });
    await store.load();
    fs.rmSync(path);
    expect(await failure(store.load())).to.include({ code: 'invalid-file' });
    expect(await failure(store.update(adding('Cleo')))).to.include({ code: 'invalid-file' });
    expect(fs.readdirSync(folder)).to.eql([]);
  });

  it('names the path when it is a folder, or its folder is missing', async () => {
    for (const bad of [folder, join(folder, 'none/people.json')]) {
      expect((await failure(fileStore(bad, { create: true }).load())).message).to.include(bad);
    }
  });

  it('saves no roster that would not open again', async () => {
    const twice = (roster: Roster) => ({ ...roster, people: [...roster.people, ...roster.people] });
    const overlong = (roster: Roster) => ({ ...roster, note: ','.repeat(1_000_000) });
    for (const change of [twice, overlong, adding('')]) {
      expect(await failure(fileStore(path).update(change))).to.include({ code: 'invalid-argument' });
    }
    expect(fs.readFileSync(path, 'utf8')).to.equal(FIXTURE);
  });

  it('keeps the old file when only part of the new one can be written', () => {
    const script = `import { fileStore } from 'r301t/people/file';
      process.on('SIGXFSZ', () => {});
      const saving = fileStore(process.argv[1]).update((roster) => ({ ...roster, revision: 9 }));
      console.log(await saving.catch(({ message }) => message));`;
    const node = [process.execPath, '--input-type=module', '-e', script, path];
    const said = execFileSync('sh', ['-c', 'ulimit -f 2; exec "$@"', 'sh', ...node], { encoding: 'utf8' });
    expect(said).to.include('file too large');
    expect([fs.readFileSync(path, 'utf8'), fs.readdirSync(folder)]).to.eql([FIXTURE, ['people.json']]);
  });

  it('loses no change of two programs that create and write it at once', async () => {
    fs.rmSync(path);
    const lists = ['a', 'b'].map((letter) => Array.from({ length: 25 }, (_, i) => letter + i));
    const writers = await Promise.all(lists.map((names) => writer('together', ...names)));
    expect(await Promise.all(writers.map(({ go }) => go()))).to.eql([0, 0]);
    expect(onDisk()).to.have.members(lists.flat());
  });

  sweep(
    'loses no change when several writers take over a dead lock at once',
    { short: 16, whole: 120 },
    async (length) => {
      const names = Array.from({ length }, (_, i) => `person ${i}`);
      for (let i = 0; i < names.length; i += 4) {
        fs.mkdirSync(`${path}.lock`);
        dateLock(-HOUR);
        await Promise.all(names.slice(i, i + 4).map((name) => fileStore(path).update(adding(name))));
      }
      expect(onDisk().slice(2)).to.have.members(names);
    },
  );

  it('loses no change of a writer that stalls until its lock is taken', async () => {
    const stalled = await writer('stall', 'Cleo');
    dateLock(-HOUR);
    await fileStore(path).update(adding('Dan'));
    expect(await stalled.go()).to.equal(0);
    expect(onDisk().slice(2)).to.eql(['Dan', 'Cleo']);
  });

  it('loses no change of an editor that saves meanwhile', async () => {
    await fileStore(path).update((roster) => {
      if (!namesIn(roster).includes('Anna')) fs.writeFileSync(path, FIXTURE.replace('"Ann"', '"Anna"'));
      return adding('Cleo')(roster);
    });
    expect(onDisk()).to.eql(['Anna', 'Zoë Müller', 'Cleo']);
  });

  it("clears a killed writer's lock, and its draft with a template that is then removed", async () => {
    await (await writer('stall', 'Cleo')).kill();
    const { template } = JSON.parse(FIXTURE).people[0].fingers[0];
    const [, draft] = fs
      .readdirSync(folder)
      .filter((name) => !name.endsWith('.lock'))
      .sort();
    expect(fs.readFileSync(join(folder, draft), 'utf8')).to.include(template);
    expect(fs.statSync(join(folder, draft)).mode & 0o777).to.equal(0o600);

    await firstValueFrom(removePerson$(fileStore(path), { name: 'Ann' }));
    expect([onDisk(), fs.readdirSync(folder)]).to.eql([['Zoë Müller'], ['people.json']]);
    expect(fs.readFileSync(path, 'utf8')).not.to.include(template);
  });

  it('clears a lock from before the clock was set back', async () => {
    fs.mkdirSync(`${path}.lock`);
    dateLock(HOUR);
    await fileStore(path).update(adding('Cleo'));
    expect([onDisk().at(-1), fs.readdirSync(folder)]).to.eql(['Cleo', ['people.json']]);
  });

  it('shows each change, by another store or by an editor, and then damage', async () => {
    const last$ = new ReplaySubject<string>();
    const watching = roster$(fileStore(path))
      .pipe(map((roster) => namesIn(roster).at(-1)))
      .subscribe(last$);
    const seen = (name: string) => firstValueFrom(last$.pipe(first((last) => last === name)));
    const save = (text: string) => (fs.writeFileSync(`${path}~`, text), fs.renameSync(`${path}~`, path));
    try {
      await seen('Zoë Müller');
      const roster = (await fileStore(path).update(adding('Cleo'))) as Roster;
      await seen('Cleo');
      save(formatRoster(adding('Dan')(roster)));
      await seen('Dan');
      save('{');
      expect(await failure(seen('nobody'))).to.include({ code: 'invalid-file' });
    } finally {
      watching.unsubscribe();
    }
  });

  it('writes through symbolic links, also to a file that is yet to be made', async () => {
    const [link, outer] = [join(folder, 'link'), join(folder, 'outer')];
    fs.rmSync(path);
    fs.symlinkSync('people.json', link);
    fs.symlinkSync(link, outer);
    await fileStore(outer, { create: true }).load();
    await Promise.all([outer, link, path].map((name, i) => fileStore(name).update(adding(`person ${i}`))));
    expect(onDisk()).to.have.length(3);
    expect([fs.readlinkSync(outer), fs.readlinkSync(link)]).to.eql([link, 'people.json']);
  });
});
