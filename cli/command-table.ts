import type { Command } from 'commander';
import { addIdentify, addVerify } from './commands/match.js';
import type { Context } from './context.js';

type Add = (command: Command, context: Context) => void;

/**
 * The commands under their headings in the help. They are imported late, so that none waits for the others' code.
 * `identify` and `verify` are not, which puts all that they need into the bundle's first file.
 */
export const COMMANDS: Record<string, Record<string, () => Add | Promise<Add>>> = {
  'Fingers:': {
    enroll: async () => (await import('./commands/enroll.js')).addEnroll,
    identify: () => addIdentify,
    verify: () => addVerify,
    watch: async () => (await import('./commands/watch.js')).addWatch,
    people: async () => (await import('./commands/people.js')).addPeople,
    groups: async () => (await import('./commands/groups.js')).addGroups,
    image: async () => (await import('./commands/image.js')).addImage,
  },
  'Library:': {
    list: async () => (await import('./commands/slots.js')).addList,
    delete: async () => (await import('./commands/slots.js')).addDelete,
    clear: async () => (await import('./commands/slots.js')).addClear,
    backup: async () => (await import('./commands/backup.js')).addBackup,
    restore: async () => (await import('./commands/backup.js')).addRestore,
    export: async () => (await import('./commands/template.js')).addExport,
    import: async () => (await import('./commands/template.js')).addImport,
  },
  'Module:': {
    info: async () => (await import('./commands/info.js')).addInfo,
    config: async () => (await import('./commands/config.js')).addConfig,
    light: async () => (await import('./commands/light.js')).addLight,
    pair: async () => (await import('./commands/pair.js')).addPair,
    notepad: async () => (await import('./commands/notepad.js')).addNotepad,
    random: async () => (await import('./commands/random.js')).addRandom,
  },
  'Doors:': {
    serve: async () => (await import('./commands/serve.js')).addServe,
    status: async () => (await import('./commands/status.js')).addStatus,
    unlock: async () => (await import('./commands/status.js')).addUnlock,
    doors: async () => (await import('./commands/doors.js')).addDoors,
    log: async () => (await import('./commands/log.js')).addLog,
    'site-key': async () => (await import('./commands/site-key.js')).addSiteKey,
  },
  'Tools:': {
    ports: async () => (await import('./commands/ports.js')).addPorts,
    selftest: async () => (await import('./commands/selftest.js')).addSelftest,
    doctor: async () => (await import('./commands/doctor.js')).addDoctor,
    decode: async () => (await import('./commands/decode.js')).addDecode,
    simulate: async () => (await import('./commands/simulate.js')).addSimulate,
  },
};
