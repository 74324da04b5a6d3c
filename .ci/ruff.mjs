// Ruff's checks and formatter from its WebAssembly build, for machines that have no ruff.
// Usage: node .ci/ruff.mjs [--fix] FILE...
import { readFileSync, writeFileSync } from "node:fs";
import { PositionEncoding, Workspace } from "@astral-sh/ruff-wasm-nodejs";
import { parse } from "smol-toml";

const settings = readFileSync(new URL("../.ruff.toml", import.meta.url), "utf8");
const ruff = new Workspace(structuredClone(parse(settings)), PositionEncoding.Utf32);
const fix = process.argv[2] === "--fix";

function report(line) {
  console.log(line);
  process.exitCode = 1;
}

// Replaces the text that one of a diagnostic's edits covers.
function applyEdit(text, { content, location, end_location }) {
  const lines = text.split(/(?<=\n)/);
  const offset = ({ row, column }) =>
    lines.slice(0, row - 1).join("").length +
    [...(lines[row - 1] ?? "")].slice(0, column - 1).join("").length;
  return text.slice(0, offset(location)) + (content ?? "") + text.slice(offset(end_location));
}

function sortImports(text) {
  const unsorted = ruff.check(text).find(({ code }) => code === "I001");
  return unsorted ? sortImports(applyEdit(text, unsorted.fix.edits[0])) : text;
}

for (const file of process.argv.slice(fix ? 3 : 2)) {
  let text = readFileSync(file, "utf8");
  try {
    if (fix) {
      text = ruff.format(sortImports(text));
      writeFileSync(file, text);
    }
    for (const { code, message, start_location: at } of ruff.check(text)) {
      report(`${file}:${at.row}:${at.column}: ${code} ${message}`);
    }
    if (ruff.format(text) !== text) {
      report(`${file}: not formatted; run .ci/lint --fix ${file}`);
    }
  } catch (error) {
    report(`${file}: ${error.message}`);
  }
}
