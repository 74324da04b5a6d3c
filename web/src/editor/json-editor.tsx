/**
 * CodeMirror, in a shadow root. There it styles itself with constructed style sheets, which a
 * Content-Security-Policy without unsafe-inline allows.
 */
import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { json } from "@codemirror/lang-json";
import {
  bracketMatching,
  foldGutter,
  HighlightStyle,
  indentOnInput,
  syntaxHighlighting,
} from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { Compartment, Transaction } from "@codemirror/state";
import { EditorView, highlightActiveLineGutter, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { JSONSchema } from "vscode-json-languageservice";
import { readJson } from "../api/client";
import { useFetch } from "../api/use-fetch";
import type { Span } from "./job-text";
import { schemaHelp } from "./schema-help";

const theme = EditorView.theme({
  "&": { height: "100%", fontSize: "12px" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.55", scrollbarWidth: "thin" },
  ".cm-content": { padding: "8px 0" },
  ".cm-gutters": { background: "white", color: "var(--faint)", border: "none" },
  ".cm-activeLineGutter": { background: "var(--wash)", color: "var(--ink)" },
  ".cm-lintRange-error": { backgroundColor: "var(--bad-wash)" },
  ".cm-tooltip": { background: "white", border: "1px solid var(--edge)", borderRadius: "4px" },
  ".cm-schema-help, .cm-diagnostic": { maxWidth: "380px", padding: "6px 9px" },
  ".cm-schema-help": { whiteSpace: "pre-wrap" },
});

const colours = HighlightStyle.define([
  { tag: tags.propertyName, color: "#1d5c96" },
  { tag: tags.string, color: "#0b7252" },
  { tag: [tags.number, tags.bool, tags.null], color: "#a6440a" },
]);

/** Left to type over a selection, Chrome copies its colours inline, which the policy reports. */
const overtyping = EditorView.domEventHandlers({
  beforeinput: ({ inputType, data }, view) => {
    const { from, to } = view.state.selection.main;
    if (inputType !== "insertText" || data === null || from === to) {
      return false;
    }
    view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type" });
    return true;
  },
});

const help = new Compartment();

function createEditor(host: HTMLElement, onText: (text: string) => void): EditorView {
  const root = host.attachShadow({ mode: "open" });
  const extensions = [
    lineNumbers(),
    foldGutter(),
    highlightActiveLineGutter(),
    history(),
    indentOnInput(),
    bracketMatching(),
    closeBrackets(),
    json(),
    syntaxHighlighting(colours),
    theme,
    overtyping,
    help.of([]),
    // Tab still leaves the editor, and Ctrl+Enter is the page's, for Solve.
    keymap.of([
      ...closeBracketsKeymap,
      ...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"),
      ...historyKeymap,
      ...searchKeymap,
    ]),

    EditorView.contentAttributes.of({ "aria-label": "The job as JSON" }),
    EditorView.updateListener.of(({ docChanged, transactions, state }) => {
      if (docChanged && !transactions.every((each) => each.isUserEvent("form"))) {
        onText(state.doc.toString());
      }
    }),
  ];
  return new EditorView({ root, parent: root, extensions });
}

/** The smallest single change, so that the cursor, the folds and the scroll stay put. */
function difference(old: string, text: string) {
  const shortest = Math.min(old.length, text.length);
  let start = 0;
  while (start < shortest && old[start] === text[start]) {
    start++;
  }
  let end = 0;
  while (end < shortest - start && old[old.length - 1 - end] === text[text.length - 1 - end]) {
    end++;
  }
  return { from: start, to: old.length - end, insert: text.slice(start, text.length - end) };
}

interface JsonEditorProps {
  text: string;
  /** The first one given is kept. */
  onText: (text: string) => void;
  /** For this text; null while it is being checked. */
  faults: (Span & { detail: string })[] | null;
  /** Selected and scrolled to, whenever it is a new object. */
  reveal: Span | undefined;
}

export function JsonEditor({ text, onText, faults, reveal }: JsonEditorProps) {
  const host = useRef<HTMLDivElement>(null);
  const report = useRef(onText);
  const [editor, setEditor] = useState<EditorView>();
  const schema = useFetch("job.schema.json", readJson<JSONSchema>).value;

  useLayoutEffect(() => {
    const created = host.current ? createEditor(host.current, report.current) : undefined;
    setEditor(created);
    return () => created?.destroy();
  }, []);
  useLayoutEffect(() => {
    const old = editor?.state.doc.toString() ?? text;
    if (old !== text) {
      const annotations = Transaction.addToHistory.of(old !== "");
      editor?.dispatch({ changes: difference(old, text), userEvent: "form", annotations });
    }
  }, [editor, text]);
  useLayoutEffect(() => {
    const diagnostics = faults?.map(({ from, to, detail }) => ({
      from,
      to,
      message: detail,
      severity: "error" as const,
    }));
    if (editor && diagnostics) {
      editor.dispatch(setDiagnostics(editor.state, diagnostics));
    }
  }, [editor, faults]);
  useEffect(() => {
    if (schema) {
      editor?.dispatch({ effects: help.reconfigure(schemaHelp(schema)) });
    }
  }, [editor, schema]);
  useLayoutEffect(() => {
    if (reveal) {
      const effects = EditorView.scrollIntoView(reveal.from, { y: "center" });
      editor?.dispatch({ selection: { anchor: reveal.from, head: reveal.to }, effects });
      editor?.focus();
    }
  }, [editor, reveal]);
  return <div ref={host} id="json" />;
}
