/** Takes files dropped anywhere on its children, or chosen with an OpenButton among them. */
import { type ComponentChildren, createContext } from "preact";
import { useContext, useRef, useState } from "preact/hooks";
import { attempt } from "../common/notice";
import { ACCEPTED_FILES, openFiles } from "./open-files";

const Chooser = createContext<(() => void) | undefined>(undefined);

export function OpenButton({ children }: { children: ComponentChildren }) {
  return <button onClick={useContext(Chooser)}>{children}</button>;
}

export function DropZone({
  maxBytes,
  children,
}: {
  maxBytes: number;
  children: ComponentChildren;
}) {
  const input = useRef<HTMLInputElement>(null);
  const [over, setOver] = useState(false);
  const open = (files: FileList | null | undefined) =>
    attempt("open the file", openFiles([...(files ?? [])], maxBytes));
  // Caught on the way down, before the JSON editor would paste the file's text.
  const claim = (event: DragEvent) => {
    const hasFiles = event.dataTransfer?.types.includes("Files") ?? false;
    if (hasFiles) {
      event.preventDefault();
      event.stopPropagation();
    }
    setOver(hasFiles && event.type === "dragover");
    return hasFiles;
  };
  return (
    <div
      class={over ? "drop-zone over" : "drop-zone"}
      onDragOverCapture={claim}
      onDragLeave={() => setOver(false)}
      onDropCapture={(event) => claim(event) && open(event.dataTransfer?.files)}
    >
      <Chooser.Provider value={() => input.current?.click()}>{children}</Chooser.Provider>
      <input
        ref={input}
        id="open-file"
        type="file"
        accept={ACCEPTED_FILES}
        multiple
        hidden
        onChange={({ currentTarget }) => {
          open(currentTarget.files);
          currentTarget.value = "";
        }}
      />
    </div>
  );
}
