import { expect } from 'chai';
import { Option } from 'commander';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { firstOperand, pinUsbValue, wantsJson } from '../../cli/arguments/argv.js';
import { unknownWord } from '../../cli/arguments/usage-error.js';
import { hex32, hexBytes, slot, usbIds, wait } from '../../cli/arguments/values.js';
import { cacheOf } from '../../cli/code-cache.js';
import { useCli } from './cli.js';

describe('using the command line', () => {
  const cli = useCli();

  it('prints its help and version with status 0', async () => {
    const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
    expect(await cli.run('--version')).to.include({ status: 0, stdout: `${version}\n` });
    expect((await cli.run('help enroll')).status).to.equal(0);
    const help = await cli.run('enroll --help');
    expect(help.status).to.equal(0);
    expect(help.stdout).to.include('--allow-duplicate').and.include('--port');
  });

  for (const [line, complaint] of [
    ['', 'A command is missing'],
    ['enrol --sim', 'Did you mean enroll?'],
    ['identify', '--sim'],
    ['verify --sim', 'either a slot or --template'],
    ['export 1 --sim', "argument 'file'"],
    ['info --sim --port tty', '--port and --sim cannot be used together'],
    ['info --port tty --usb-mode bulk', '--usb-mode works only with --usb'],
    ['info --port 127.0.0.1:6638', 'Write tcp://HOST:PORT'],
    ['info --port tcp://127.0.0.1', 'Write tcp://HOST:PORT'],
    ['info --usb --image-size 1x1', '--image-size must be'],
    ['info --sim-file --trace', '--sim-file needs a value'],
    ['watch --first-slot 2 --last-slot 1 --sim', '--first-slot must not be above'],
    ['config set baud 1234 --sim', '9600, 19200'],
  ]) {
    it(`refuses "${line}"`, async () => {
      expect(await cli.refusal(line, 'invalid-argument')).to.include(complaint);
    });
  }

  it('needs --yes for a risky change without a terminal, before it touches the port', async () => {
    const changes = ['password 1', 'address 1', 'baud 9600', 'other-port off'].map((it) => `config set ${it}`);
    const refusals = ['clear', ...changes].map((line) => cli.refusal(`${line} --port tty`, 'invalid-argument'));
    for (const refusal of await Promise.all(refusals)) expect(refusal).to.include('--yes');
  });

  it('never repeats a mistyped secret', async () => {
    const lines = [
      'info --sim --password c0ffee42z',
      'info --sim --pasword=c0ffee42',
      'info --sim -pc0ffee42',
      'info --sim --pairing v1-15-c0ffee42',
      'config set c0ffee42 password --sim',
      'config c0ffee42 --sim',
    ];
    for (const { status, stdout, stderr } of await Promise.all(lines.map((line) => cli.run(line)))) {
      expect({ status, stdout }).to.eql({ status: 2, stdout: '' });
      expect(stderr).to.match(/^Error: /);
      expect(stderr).not.to.include('ffee');
    }
  });

  it('quotes an unknown word unless it can be a secret', async () => {
    expect(await cli.refusal('people face', 'invalid-argument')).to.include("Unknown command 'face'.");
    const quoted = (word) => /'(.*)'/.exec(unknownWord('command', word).message)[1];
    const words = ['add', 'facade', 'r301t', 'enroll2', 'site_key', 'löschen', '--feed', '-x'];
    expect(words.map(quoted)).to.eql(words);
    for (const secret of ['7', '0x1f', 'deadbeef', 'dead1234', '0x1234abcd', 'Zq'.repeat(22), 'Zq+Zq/Zq'])
      expect(quoted(secret), secret).to.equal('…');
    const partly = ['--pasword=face', '-pface', 'mqtt://ann:sesame@host', 'v1-15-c0ffee42'];
    expect(partly.map(quoted)).to.eql(['--pasword…', '-p…', 'mqtt…', 'v1-15-…']);
  });

  it('takes no name for a flag and no flag for a name, and says how to write one with a dash', async () => {
    const env = { R301T_PEOPLE: 'people.json' };
    for (const [line, hint] of [
      ['people remove -Val', 'remove -- -Val'],
      ['people remove -Bob', 'remove -- -Val'],
      ['people add -y1', 'remove -- -Val'],
      ['enroll --sim --name -Val', '--name=-Val'],
      ['enroll --sim --name -yan', '--name=-Val'],
      ['enroll --name --sim Ann', '--name=-Val'],
      ['enroll --sim --name --overwrite', '--name=-Val'],
      ['enroll --sim --name Ann --label -h', '--label=-Val'],
    ])
      expect(await cli.refusal(line, 'invalid-argument', { env }), line).to.include(hint);
    expect(existsSync(cli.path('people.json'))).to.equal(false);

    const nameIn = async (line) => (await cli.json(line, 0, { env })).person.name;
    expect(await nameIn('enroll --sim --name=-Val')).to.equal('-Val');
    expect(await nameIn('people remove -- -Val')).to.equal('-Val');
    expect(await nameIn('enroll --sim --finger -Val --name -Bob')).to.equal('-Bob');
  });

  it('runs from the source if its bytecode is damaged, or is that of another source', async () => {
    cpSync('dist/cli', cli.path('cli'), { recursive: true });
    const [main, source] = [cli.path('cli/main.js'), cli.path('cli/run.js')];
    const whole = readFileSync(cacheOf(source));
    for (const damaged of [Buffer.from(whole).fill(0, 8192, 65_536), whole.subarray(0, 2)]) {
      writeFileSync(cacheOf(source), damaged);
      expect(await cli.json('info --sim', 0, { main })).to.include({ type: 'info' });
    }
    writeFileSync(cacheOf(source), whole);
    writeFileSync(source, readFileSync(source, 'utf8').replace('print the version', 'PRINT THE VERSION'));
    expect((await cli.run('--help', { main })).stdout).to.include('PRINT THE VERSION');
  });

  it('reports a crash as an error, never as a verdict', async () => {
    writeFileSync(cli.path('bomb.cjs'), "process.on('SIGUSR2', () => { throw new Error('boom'); });");
    const watch = cli.start('watch --sim --json', { env: { NODE_OPTIONS: '--require ./bomb.cjs' } });
    await watch.seen({ state: 'ready' });
    expect(await watch.stop('SIGUSR2')).to.nested.include({ status: 2, 'last.code': 'internal' });
  });

  it('loads no native code for the simulator, and none for USB on a serial port', async () => {
    const spy = 'const { dlopen } = process; process.dlopen = (...all) => (console.error(all[1]), dlopen(...all));';
    writeFileSync(cli.path('spy.cjs'), spy);
    const env = { NODE_OPTIONS: '--require ./spy.cjs' };
    expect(await cli.run('info --sim', { env })).to.include({ status: 0, stderr: '' });
    const { stderr } = await cli.run('info --port tty --json', { env });
    expect(stderr.trim().split('\n')).to.have.length(1);
    expect(stderr).to.include('serialport');
  });

  describe('arguments', () => {
    it('gives --usb only a pair of ids', () => {
      expect(pinUsbValue(['--usb', 'verify', '1'])).to.eql(['--usb=', 'verify', '1']);
      expect(pinUsbValue(['verify', '--usb', '1'])).to.eql(['verify', '--usb=', '1']);
      expect(pinUsbValue(['--usb', '2109:7638', 'info'])).to.eql(['--usb', '2109:7638', 'info']);
      expect([usbIds(''), usbIds('0x2109:76Ab')]).to.eql([{}, { vendorId: 0x2109, productId: 0x76ab }]);
      expect(() => usbIds('12345:1')).to.throw('two hex ids');
    });

    it('sees no flag after --', () => {
      expect(wantsJson(['notepad', 'write', '--', '--json'])).to.equal(false);
      expect(pinUsbValue(['--', '--usb'])).to.eql(['--', '--usb']);
    });

    it('reads numbers strictly', () => {
      expect(['0', '007', '65535'].map(slot('It'))).to.eql([0, 7, 65535]);
      for (const bad of ['', ' 1', '-1', '1.0', '1e2', '0x10', '1x', '65536']) expect(() => slot('It')(bad)).to.throw();
      expect(['0', 'aB', '0XFFFFFFFF'].map(hex32('It'))).to.eql([0, 0xab, 0xffffffff]);
      for (const bad of ['', '0x', '12g', '100000000', '-1']) expect(() => hex32('It')(bad)).to.throw();
      expect(['2', '.5', 'forever'].map(wait('It'))).to.eql([2000, 500, Infinity]);
      for (const bad of ['', '0', '-1', '5s', 'NaN', '9999999']) expect(() => wait('It')(bad)).to.throw();
      expect([...hexBytes('It')('0x01 ff0A')]).to.eql([1, 255, 10]);
      for (const bad of ['', 'abc', '1 2', 'zz']) expect(() => hexBytes('It')(bad)).to.throw();
    });
  });

  it('finds the command behind flags and their values', () => {
    const flags = ['--finger <name>', '--usb [ids]', '-y, --yes'].map((flag) => new Option(flag));
    const commandOf = (line) => firstOperand(line.split(' '), flags);
    expect(commandOf('--finger list -y --usb= --usb 1:2 --finger=info clear --yes')).to.equal('clear');
    expect([commandOf('--help list'), commandOf('--finger list')]).to.deep.equal(['--help', '']);
  });
});
