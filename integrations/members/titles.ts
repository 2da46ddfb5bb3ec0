// What a column's title means. The languages are those in which `words.ts` reads yes and no.

import type { ListField } from '../../lib/door/for-adapters.js';
import { plain } from './words.js';

const LONGEST = 200;

/** Within a field, an earlier title is the likelier. */
const TITLES: Record<ListField, string> = {
  name: `name, full name, member name, employee name, display name, member, employee, person, vollständiger name, mitglied,
    mitarbeiter, naam, volledige naam, lid, namn, fullständigt namn, navn, fulde navn, fullt navn, medlem, nom, nom complet,
    membre, adhérent, nombre, nombre completo, nombre y apellidos, nome, nome completo, nome e cognome, nominativo,
    imię i nazwisko, nazwisko i imię, nazwa, jméno a příjmení, celé jméno, jméno, meno a priezvisko, meno, ime i prezime,
    ime in priimek, ime, név, teljes név, nimi, koko nimi, nume, nume complet, nume și prenume, ad soyad, adı soyadı, isim,
    фио, полное имя, имя, піб, ім'я, ονοματεπώνυμο, όνομα, 氏名, 名前, 姓名, 名字, 이름, 성명`,
  'first-name': `first name, firstname, given name, given names, forename, first, vorname, voornaam, förnamn, fornavn, prénom,
    primeiro nome, nome próprio, imię, křestní jméno, krstné meno, keresztnév, utónév, etunimi, prenume, ad, adı, 名`,
  'last-name': `last name, lastname, surname, family name, last, nachname, familienname, achternaam, efternamn, efternavn,
    etternavn, nom de famille, apellido, apellidos, sobrenome, apelido, cognome, nazwisko, příjmení, priezvisko, prezime,
    priimek, vezetéknév, sukunimi, nume de familie, soyad, soyadı, фамилия, прізвище, επώνυμο, 姓, 성`,
  id: 'id',
  number: `number, member number, member no, member nr, member id, memberid, member num, membership number, membership no,
    membership id, employee number, employee no, employee id, staff number, staff no, staff id, personnel number, nummer,
    mitgliedsnummer, mitgliedsnr, mitglieds nr, mitgliedernummer, personalnummer, personalnr, lidnummer, personeelsnummer,
    medlemsnummer, medlemsnr, numéro, numéro de membre, numéro d'adhérent, n° adhérent, matricule, número de socio,
    nº socio, nº de socio, numero socio, numero tessera, matricola, numer, numer członkowski, nr członkowski, číslo,
    členské číslo, broj, članski broj, številka, članska številka, szám, tagszám, azonosító, jäsennumero, număr,
    număr membru, numara, üye no, üye numarası, номер, табельный номер, членский номер, членський номер, αριθμός,
    αριθμός μέλους, 番号, 会員番号, 社員番号, 编号, 会员号, 会员编号, 工号, 번호, 회원번호, 회원 번호, 사번, no, nr, n°, nº, №, #`,
  groups: `groups, group, access groups, access group, gruppen, gruppe, groepen, groep, grupper, grupp, groupes, groupe, grupos,
    grupo, gruppi, gruppo, grupy, grupa, skupiny, skupina, skupine, grupe, csoportok, csoport, ryhmät, ryhmä, grupuri, grup,
    gruplar, группы, группа, групи, група, ομάδες, ομάδα, グループ, 组, 分组, 그룹`,
  from: `from, start, starts, start date, starting date, valid from, access from, first day, begin, begins, von, ab, beginn,
    gültig ab, gültig von, startdatum, van, vanaf, geldig vanaf, begindatum, från, giltig från, fra, gyldig fra, startdato,
    début, date de début, du, desde, inicio, fecha de inicio, válido desde, data de início, dal, inizio, data inizio,
    valido dal, od, ważne od, początek, platnost od, platnosť od, vrijedi od, velja od, kezdet, kezdő dátum, alkaen,
    alkupäivä, de la, început, başlangıç, başlangıç tarihi, с, начало, дата начала, з, початок, дата початку, από, έναρξη,
    開始日, 开始日期, 시작일`,
  until: `until, till, end, ends, end date, last day, valid until, valid till, valid to, valid through, valid thru, access until,
    paid until, paid to, paid through, paid thru, paid up to, expiry, expires, expiry date, expires on, expires at,
    expiration, expiration date, membership expiry, membership expires, membership ends, membership end, bis, ende,
    gültig bis, bezahlt bis, enddatum, ablauf, ablaufdatum, tot, geldig tot, einddatum, vervaldatum, betaald tot,
    giltig till, slutdatum, til, gyldig til, slutdato, sluttdato, udløber, utløper, fin, date de fin, jusqu'au,
    valable jusqu'au, date d'expiration, échéance, hasta, válido hasta, fecha de fin, vencimiento, caducidad, até, fim,
    válido até, validade, data de fim, fine, data fine, scadenza, valido fino al, do, ważne do, koniec, data ważności,
    platnost do, platnosť do, konec, vrijedi do, velja do, lejárat, záró dátum, asti, päättyy, voimassa asti, până la,
    sfârșit, expiră, bitiş, bitiş tarihi, до, окончание, дата окончания, действует до, кінець, дата закінчення, діє до,
    έως, λήξη, 終了日, 有効期限, 结束日期, 到期日, 有效期至, 종료일, 만료일`,
  suspended: `suspended, is suspended, blocked, banned, disabled, inactive, gesperrt, inaktiv, geblokkeerd, geschorst, inactief,
    spärrad, avstängd, spærret, sperret, suspendu, bloqué, inactif, suspendido, bloqueado, inactivo, suspenso, inativo,
    sospeso, bloccato, zawieszony, zablokowany, pozastaven, zablokován, pozastavený, blokiran, felfüggesztve, estetty,
    suspendat, blocat, askıda, engelli, заблокирован, приостановлен, заблоковано, αναστολή, 停止, 停用, 정지`,
  active: `active, is active, enabled, active member, aktiv, actief, actif, activo, activa, ativo, attivo, aktywny, aktivní,
    aktívny, aktivan, aktiven, aktív, aktiivinen, activ, aktif, активен, активный, активний, ενεργός, ενεργό, 有効, 有效, 启用, 활성`,
};

/** These often only count the rows. */
const COUNTERS = setOf('no, nr, n°, nº, №, #');
/** These mean an end only beside a beginning. */
const ENDS_AFTER_START = setOf('to, au, al, по');

/** A title with a word that starts so, or is so, may say that someone must not come in. */
const STEMS = `expir, laps, cancel, terminat, resign, renew, valid, suspen, block, disab, enabl, inactiv, deactiv, status, standing,
  overdue, arrear, revok, archiv, unpaid, ablauf, austritt, ausgetret, gültig, gekündigt, kündig, sperr, gesperrt, bezahlt, geldig,
  verval, opgezeg, betaald, giltig, gyldig, udløb, utløp, échéance, statut, résili, valab, venc, caduc, estado, situaç, scad,
  ważn, wygas, platn, lejár, érvényes, státusz, voimassa, päätty, bitiş, geçerl, durum, оконч, срок, статус, закінч, термін,
  λήξη, κατάσταση`;
const WORDS =
  setOf(`until, till, end, ends, ended, ending, enddate, left, leaving, leaver, active, paid, ban, banned, deleted, due,
  bis, ende, aktiv, tot, einde, actief, slut, fin, actif, baja, activo, fim, ativo, stato, attivo, aktywny, stan, stav, tila, stare, aktif`);
const SIGNS = /期限|終了|状態|退会|到期|有效|状态|만료|종료|상태/;
const STARTS = [...setOf(STEMS)];

const FIELDS = new Map(
  Object.entries(TITLES).flatMap(([field, titles]) =>
    [...setOf(titles)].map((title, rank) => [title, { field: field as ListField, rank }] as const),
  ),
);

function setOf(titles: string): Set<string> {
  return new Set(titles.split(',').map(keyOfTitle));
}

/** The same however a title is capitalised, spaced and punctuated, and without a remark in brackets. */
export function keyOfTitle(title: string): string {
  const words = plain(title.slice(0, LONGEST).replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' '))
    .replace(/(?<=.)[([].*/s, '')
    .replace(/(?<=.)\s*#/, ' no')
    .match(/[\p{L}\p{N}#№°]+/gu);
  return words?.join(' ') ?? '';
}

export function meaningOf(title: string): { readonly field: ListField; readonly rank: number } | undefined {
  return FIELDS.get(keyOfTitle(title));
}

export function mayCountRows(title: string): boolean {
  return COUNTERS.has(keyOfTitle(title));
}

export function endsAfterStart(title: string): boolean {
  return ENDS_AFTER_START.has(keyOfTitle(title));
}

/** Whether a title suggests an end or a standing. */
export function mayRestrict(title: string): boolean {
  const words = plain(title.slice(0, LONGEST).replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ')).match(/\p{L}+/gu) ?? [];
  const suggests = (word: string): boolean => WORDS.has(word) || STARTS.some((stem) => word.startsWith(stem));
  return endsAfterStart(title) || words.some(suggests) || SIGNS.test(title);
}
