/** A job as text: reading it, finding a field in it, and changing one field and nothing else. */
import {
  applyEdits,
  findNodeAtLocation,
  type JSONPath,
  modify,
  type Node,
  parse,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import stringify from "json-stringify-pretty-compact";
import { isObject, type JsonObject } from "../common/json";

/** As the server reads it. */
const LENIENT = { allowTrailingComma: true };

export interface Span {
  from: number;
  to: number;
}

export interface Parsed {
  /** Absent when the text is not a JSON object. */
  job?: JsonObject;
  mistake?: Span & { detail: string };
}

const MISTAKES: Partial<Record<string, string>> = {
  CommaExpected: "A comma is missing before this",
  ColonExpected: "A colon is missing after the key",
  CloseBraceExpected: "A closing } is missing",
  CloseBracketExpected: "A closing ] is missing",
  PropertyNameExpected: "A key in double quotes belongs here",
  ValueExpected: "A value is missing",
  UnexpectedEndOfString: "This text has no closing quote",
  InvalidSymbol: "This is not JSON; text needs double quotes",
  EndOfFileExpected: "Text follows the end of the job",
};

export function parseJob(text: string): Parsed {
  const errors: ParseError[] = [];
  const value: unknown = parse(text, errors, LENIENT);
  const first = errors.at(0);
  if (first) {
    const detail = MISTAKES[printParseErrorCode(first.error)] ?? "This is not valid JSON";
    return { mistake: { from: first.offset, to: first.offset + first.length, detail } };
  }
  return isObject(value)
    ? { job: value }
    : { mistake: { from: 0, to: 0, detail: "A job is a JSON object, in { }" } };
}

export function formatJob(job: JsonObject): string {
  return `${stringify(job, { maxLength: 58 })}\n`;
}

export function pointerTo(path: JSONPath): string {
  return path.map((key) => `/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}

function nodeAt(root: Node, pointer: string): Node {
  let node = root;
  for (const token of pointer.split("/").slice(1)) {
    const key = token.replaceAll("~1", "/").replaceAll("~0", "~");
    const child = findNodeAtLocation(node, [node.type === "array" ? Number(key) : key]);
    if (!child) {
      break;
    }
    node = child;
  }
  return node;
}

/** The first line of what each JSON Pointer names, or of its nearest parent that is there. */
export function locate(text: string, pointers: string[]): Span[] {
  const root = pointers.length > 0 ? parseTree(text, [], LENIENT) : undefined;
  return pointers.map((pointer) => {
    const node = root ? nodeAt(root, pointer) : undefined;
    const { offset, length } = (node?.parent?.type === "property" ? node.parent : node) ?? {
      offset: 0,
      length: 0,
    };
    const lineEnd = text.indexOf("\n", offset);
    return { from: offset, to: Math.min(offset + length, lineEnd < 0 ? Infinity : lineEnd) };
  });
}

/** Undefined removes the field. Comments and layout stay; a new field is laid out as its fellows. */
export function setField(text: string, path: JSONPath, value: unknown): string {
  const root = parseTree(text, [], LENIENT);
  if (value === undefined && !(root && findNodeAtLocation(root, path))) {
    return text;
  }
  const edits = modify(text, path, value, {}).map((edit) => {
    const parent = root && nodeAt(root, pointerTo(path));
    const first = parent?.children?.at(0);
    const indent = first && /\n[ \t]*$/.exec(text.slice(parent?.offset, first.offset))?.[0];
    return { ...edit, content: edit.content.replace(/^,/, `,${indent ?? " "}`) };
  });
  return applyEdits(text, edits);
}

/** UTF-8, UTF-16 with or without its mark, or else Windows' Latin-1. */
export function decodeText(bytes: Uint8Array): string {
  if (bytes[0] === 0xff || bytes[1] === 0) {
    return new TextDecoder("utf-16le").decode(bytes);
  }
  if (bytes[0] === 0xfe || bytes[0] === 0) {
    return new TextDecoder("utf-16be").decode(bytes);
  }
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}
