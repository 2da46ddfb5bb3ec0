const LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl', 'sv', 'da'];

export const plain = (word: string): string =>
  word
    .toLowerCase()
    .replaceAll('ı', 'i')
    .normalize('NFD')
    .replace(/\p{M}|\.$/gu, '');
const setOf = (words: string): Set<string> => new Set(words.split(/\s+/).map(plain));

/** What people write, and what spreadsheets call their two truth values. */
const YES = setOf(`yes y true t 1 x ✓ ✔ ☑ ✅ ja j wahr waar sant sann sand oui vrai sí sim verdadero verdadeiro
  vero tak prawda ano áno pravda igen igaz kyllä tosi da evet doğru да так истина ναι はい 是 예`);
const NO = setOf(`no n false f 0 ☐ nein falsch nee onwaar nej nei falskt falsk usann non faux não falso nie fałsz
  ne nepravda nem hamis ei epätosi nu hayır yanlış нет ні ложь όχι いいえ 否 아니요`);

/** Whether a word says yes or no, if it says either. */
export function truthOf(word: string): boolean | undefined {
  // Normalising a long run of accents takes quadratic time.
  if (word.length > 20) return undefined;
  const key = plain(word).replace(/^([01])[.,]0+$/, '$1');
  return YES.has(key) || (NO.has(key) ? false : undefined);
}

/** Words that say by themselves how someone stands. */
const KEPT_OUT = setOf(
  'suspended inactive lapsed expired cancelled canceled blocked banned disabled former resigned left gesperrt inaktiv ausgetreten',
);
const ADMITTED = setOf('active current enabled aktiv actief actif activo ativo attivo');

/** What a cell says under a title that asks whether someone is suspended, or active. */
export function standingOf(word: string, field: 'suspended' | 'active'): typeof field | undefined {
  const truth = truthOf(word);
  const key = word.length > 20 ? '' : plain(word);
  if (KEPT_OUT.has(key) || ADMITTED.has(key)) return ADMITTED.has(key) ? 'active' : 'suspended';
  if (truth === undefined) return undefined;
  return truth === (field === 'active') ? 'active' : 'suspended';
}

let months: Map<string, number | undefined> | undefined;
let weekdays: Map<string, number | undefined> | undefined;

/** The month, from 1 to 12, that a word names or starts to name. */
export function monthOf(word: string): number | undefined {
  // German Excel has an abbreviation of its own.
  months ??= namesOf('month', 12, (i) => Date.UTC(2001, i)).set('mrz', 3);
  return months.get(plain(word));
}

export function isWeekday(word: string): boolean {
  weekdays ??= namesOf('weekday', 7, (i) => Date.UTC(2001, 0, 1 + i));
  return weekdays.has(plain(word));
}

/** Each name, and each start of it with three letters or more, to its number. One that fits two numbers has none. */
function namesOf(
  part: 'month' | 'weekday',
  count: number,
  timeOf: (index: number) => number,
): Map<string, number | undefined> {
  const names = new Map<string, number | undefined>();
  const formats = LANGUAGES.flatMap((language) =>
    ['long', 'short'].map((form) => new Intl.DateTimeFormat(language, { [part]: form, timeZone: 'UTC' })),
  );
  for (let number = 1; number <= count; number++) {
    for (const name of formats.map((format) => plain(format.format(timeOf(number - 1))))) {
      for (let length = Math.min(3, name.length); length <= name.length; length++) {
        const start = name.slice(0, length);
        names.set(start, !names.has(start) || names.get(start) === number ? number : undefined);
      }
    }
  }
  return names;
}
