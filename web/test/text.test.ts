import assert from "node:assert/strict";
import { test } from "node:test";
import { formatNumber, roundedUp } from "../src/common/format";
import { decodeText, locate, parseJob, setField } from "../src/editor/job-text";

const TEXT = `{
  // As measured.
  "materials": {"a/b": {"E": 1, "nu": 0.3}},
  "contacts": [
    {"name": "c"},
  ]
}`;

void test("a form's edit leaves comments and layout alone", () => {
  assert.equal(setField(TEXT, ["materials", "a/b", "E"], 2), TEXT.replace('"E": 1', '"E": 2'));
  const added = setField(TEXT, ["contacts", 0, "friction"], 0.2);
  assert.equal(added, TEXT.replace('"c"', '"c", "friction": 0.2'));
  assert.equal(setField(added, ["contacts", 0, "friction"], undefined), TEXT);
  assert.equal(setField(TEXT, ["mesh", "degree"], undefined), TEXT);
  assert.deepEqual(parseJob(setField(TEXT, ["mesh", "degree"], 2)).job?.mesh, { degree: 2 });
});

void test("a pointer finds its field, or the nearest parent", () => {
  const found = locate(TEXT, ["/materials/a~1b/nu", "/contacts/0/between", "/absent"]);
  assert.deepEqual(
    found.map(({ from, to }) => TEXT.slice(from, to)),
    ['"nu": 0.3', '{"name": "c"}', "{"],
  );
});

void test("broken JSON is placed and explained", () => {
  assert.deepEqual(parseJob('{"a": 1 "b": 2}').mistake, {
    from: 8,
    to: 11,
    detail: "A comma is missing before this",
  });
  assert.match(parseJob("[]").mistake?.detail ?? "", /JSON object/);
});

void test("a job reads the same however it was saved", () => {
  const text = '{"name": "Kärcher"}';
  const utf16 = (marked: string) => Buffer.from(marked, "utf16le");
  const saved = [
    Buffer.from(text),
    Buffer.from(`\ufeff${text}`),
    Buffer.from(text, "latin1"),
    ...[text, `\ufeff${text}`].flatMap((marked) => [utf16(marked), utf16(marked).swap16()]),
  ];
  saved.forEach((bytes) => assert.equal(decodeText(Uint8Array.from(bytes)), text));
});

void test("numbers are short, and a bound is never rounded down", () => {
  const numbers = [0, -1234.56, 0.000012, 2e11, 1.0501e-7, NaN];
  assert.deepEqual(
    numbers.map((value) => formatNumber(value)),
    ["0", "−1235", "1.2e−5", "2e11", "1.05e−7", "–"],
  );
  assert.deepEqual(
    [0.012301, 0.02, 0.09991, 0].map((bound) => formatNumber(roundedUp(bound))),
    ["0.0124", "0.02", "0.1", "0"],
  );
});
