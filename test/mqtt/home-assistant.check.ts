import { expect } from 'chai';
import { execFileSync } from 'node:child_process';
import { memoryStore } from '../../lib/people/index.js';
import { until } from './mosquitto.js';
import { rosterOf } from './rosters.js';
import { useSites } from './site.js';

const CONFIG = 'homeassistant/device/r301t_front/config';
const NAME = `O'Hara "{{ 7 * 7 }}" {% x %} \\ é`;
const JINJA = `
import json, sys, jinja2
templates, values = json.load(sys.stdin)
print(json.dumps([jinja2.Template(text, undefined=jinja2.StrictUndefined).render(values) for text in templates]))`;

function render(templates: string[], values: object): string[] {
  const input = JSON.stringify([templates, values]);
  return JSON.parse(execFileSync('/usr/bin/python3', ['-c', JINJA], { input, encoding: 'utf8' }));
}

describe('Home Assistant', () => {
  const newSite = useSites();

  async function announced() {
    const site = await newSite();
    const door = site.door('front', { store: memoryStore(rosterOf(NAME)), allowManagement: true });
    await door.at(1);
    return { site, door, config: await until(() => site.heard.json(CONFIG)[0]) };
  }

  it('gets a retained message by its rules, and again when it starts', async () => {
    const { site, config } = await announced();
    expect(site.heard.on(CONFIG)[0].retained).to.equal(true);
    expect(config).to.have.all.keys('device', 'origin', 'components', 'availability_topic');
    expect(config.device).to.have.all.keys('identifiers', 'name', 'model');
    expect(config.origin).to.have.all.keys('name');
    expect(site.heard.texts(config.availability_topic)).to.eql(['online']);
    const needs = {
      event: ['state_topic', 'event_types'],
      sensor: ['state_topic'],
      binary_sensor: ['state_topic'],
      text: ['command_topic'],
      button: ['command_topic', 'payload_press'],
    };
    const ids = Object.keys(config.components).map((key) => {
      const component = config.components[key];
      expect(component).to.include.keys(needs[component.platform]).and.not.have.property('object_id');
      expect(component.unique_id).to.match(/^[\w-]+$/);
      return component.unique_id;
    });
    expect(new Set(ids).size).to.equal(ids.length);
    expect(config.components.verdict).to.deep.include({
      state_topic: 'r301t/front/event',
      event_types: ['matched', 'no-match'],
    });
    await site.broker.publish('homeassistant/status', 'online');
    await until(() => site.heard.on(CONFIG).length > 1);
  });

  it('shows and sends a name as text, whatever is in it', async () => {
    const { site, door, config } = await announced();
    const { name, remove, last_person, connection, templates, problem, prompt } = config.components;
    await door.press(NAME);
    await site.broker.publish(name.command_topic, render([name.command_template], { value: NAME })[0]);
    await until(() => door.state().name);
    const shown = [name, last_person, connection, templates, problem, prompt].map((one) => one.value_template);
    expect(render(shown, { value_json: door.state() })).to.eql([NAME, NAME, 'ON', '1', 'OFF', 'None']);
    await site.broker.publish(remove.command_topic, remove.payload_press);
    await door.at(2);
    expect(await door.press(NAME)).to.equal('no-match');
  });

  it('starts and cancels an enrolment with its buttons', async () => {
    const { site, door, config } = await announced();
    const { enroll, cancel } = config.components;
    await door.ask('name', { name: 'Bob' });
    await site.broker.publish(enroll.command_topic, enroll.payload_press);
    await until(() => door.state().prompt === 'place-finger');
    await site.broker.publish(cancel.command_topic, cancel.payload_press);
    await until(() => door.state().prompt === null);
  });

  it('loses the controls when management is turned off', async () => {
    const { site, door } = await announced();
    await door.stop();
    site.door('front', { store: door.store });
    await until(() => site.heard.json(CONFIG).some(({ components: { enroll } }) => enroll && !enroll.unique_id));
    await until(() => !site.heard.json(CONFIG).at(-1).components.enroll);
    const { components } = site.heard.json(CONFIG).at(-1);
    expect(components).to.have.all.keys('verdict', 'last_person', 'connection', 'templates', 'health', 'problem');
  });
});
