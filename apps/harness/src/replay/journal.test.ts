import { thrownBy } from "@tickback/test-kit";
import { expect, test } from "vitest";
import { boot } from "../../test/guest.js";
import { decodeJournal, encodeJournal } from "./journal.js";

const INPUT = '[{"instructions":12,"bytes":[97]}]';
const EDIT =
  '{"kind":"register","hart":0,"index":32,"value":"0xfffffffe","instructions":30,"inputs":1}';
const JOURNAL =
  '{"version":2,"branches":[{"id":0,"from":10,"end":50,"cause":"start","delivered":0,' +
  `"edits":[{"kind":"memory","address":4,"bytes":[7],"instructions":20},${EDIT}],"input":${INPUT}}],` +
  '"branch":0,"checkpoints":[],"nextId":1}';
const { machine } = boot([0]);
const decode = (text) => decodeJournal(new TextEncoder().encode(text), machine);

test("a journal is read, and written again the same", () => {
  expect(new TextDecoder().decode(encodeJournal(decode(JOURNAL)))).toBe(JOURNAL);
});

test.each([-2, 0xfffffffe])("version 1 has the value %i as a number", (value) => {
  const old = JOURNAL.replace(":2,", ":1,").replace('"0xfffffffe"', String(value));
  expect(decode(old)).toEqual(decode(JOURNAL));
});

test.each([
  ['"version":2', '"version":3', "NEWER_FORMAT"],
  ['"version":2', '"version":1', "WRONG_FORMAT"],
  ['"0xfffffffe"', "7", "WRONG_FORMAT"],
  ['"0xfffffffe"', '"0x100000000"', "WRONG_FORMAT"],
  ['"index":32', '"index":33', "WRONG_FORMAT"],
  ['"inputs":1', '"inputs":-1', "WRONG_FORMAT"],
  [JOURNAL, "null", "WRONG_FORMAT"],
  ['Id":1}', 'Id":1', "WRONG_FORMAT"],
  ["[7]", "[256]", "WRONG_FORMAT"],
  ["[97]", '["a"]', "WRONG_FORMAT"],
  [INPUT, '""', "WRONG_FORMAT"],
  [":20", ":9", "WRONG_FORMAT"],
  [":20", ":51", "WRONG_FORMAT"],
  ['"memory"', '"other"', "WRONG_FORMAT"],
  ['"branch":0', '"branch":1', "WRONG_FORMAT"],
  ['"nextId":1', '"nextId":0', "WRONG_FORMAT"],
])("%s changed to %s is refused", (from, to, code) => {
  expect(thrownBy(() => decode(JOURNAL.replace(from, to)))).toMatchObject({ code });
});
