/** Completion and hover text from the job's JSON Schema, by VS Code's JSON language service. */
import { autocompletion, type Completion, snippetCompletion } from "@codemirror/autocomplete";
import type { EditorState, Extension } from "@codemirror/state";
import { hoverTooltip } from "@codemirror/view";
import {
  type CompletionItem,
  getLanguageService,
  type JSONSchema,
  TextDocument,
} from "vscode-json-languageservice";
import { asObject, asText } from "../common/json";

/** The service writes Markdown; the schema's descriptions are shown as plain text. */
function plain(content: unknown): string {
  const markdown = asText(content) || asText(asObject(content).value);
  return markdown.replace(/\\(.)/g, "$1").replace(/&nbsp;/g, " ");
}

/** From the Language Server Protocol's snippets, such as $1, to CodeMirror's ${1}. */
function completionOf(item: CompletionItem): Completion {
  const template = (item.textEdit?.newText ?? item.insertText ?? item.label)
    .replace(/\$(\d+)/g, "${$1}")
    .replace(/\\\$/g, "$");
  return snippetCompletion(template, {
    label: item.filterText ?? item.label,
    displayLabel: item.label,
    info: plain(item.documentation) || undefined,
  });
}

export function schemaHelp(schema: JSONSchema): Extension {
  // With no way to request a schema, the service never follows a job's own `$schema`.
  const service = getLanguageService({});
  service.configure({ schemas: [{ uri: "abut:job", fileMatch: ["*"], schema }] });
  const open = (state: EditorState, offset: number) => {
    // Its key is blanked, or the service would prefer it to ours.
    const source = state.doc.toString().replace('"$schema"', '"_schema"');
    const text = TextDocument.create("abut:/job.json", "jsonc", 0, source);
    return [text, text.positionAt(offset), service.parseJSONDocument(text)] as const;
  };

  const completion = autocompletion({
    icons: false,
    override: [
      async (context) => {
        if (!context.explicit && !context.matchBefore(/"\w*/)) {
          return null;
        }
        const [text, position, json] = open(context.state, context.pos);
        const items = (await service.doComplete(text, position, json))?.items ?? [];
        const edit = items.at(0)?.textEdit;
        if (!edit || !("range" in edit)) {
          return null;
        }
        const [from, to] = [text.offsetAt(edit.range.start), text.offsetAt(edit.range.end)];
        // CodeMirror matches on all of [from, to], and the closing quote would spoil that.
        const typed = context.state.sliceDoc(from, context.pos).replace('"', "").toLowerCase();
        const options = items.filter(({ label }) => label.toLowerCase().includes(typed));
        return { from, to, filter: false, options: options.map(completionOf) };
      },
    ],
  });

  const hover = hoverTooltip(async ({ state }, pos) => {
    const found = await service.doHover(...open(state, pos));
    const dom = document.createElement("div");
    dom.className = "cm-schema-help";
    dom.textContent = [found?.contents].flat().map(plain).join("\n").trim();
    return dom.textContent ? { pos, above: true, create: () => ({ dom }) } : null;
  });

  return [completion, hover];
}
