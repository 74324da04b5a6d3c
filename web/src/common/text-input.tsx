import type { JSX } from "preact";
import { useState } from "preact/hooks";

type TextInputProps = Omit<JSX.IntrinsicElements["input"], "value" | "type" | "role"> & {
  value: string;
  onText: (text: string) => void;
};

/** Reports every key, yet keeps "0." or "1e" as typed rather than as the value reads back. */
export function TextInput({ value, onText, ...attributes }: TextInputProps) {
  const [typed, setTyped] = useState<string | null>(null);
  return (
    <input
      {...attributes}
      type="text"
      autocomplete="off"
      spellcheck={false}
      value={typed ?? value}
      onInput={({ currentTarget }) => {
        setTyped(currentTarget.value);
        onText(currentTarget.value);
      }}
      onBlur={() => setTyped(null)}
    />
  );
}
