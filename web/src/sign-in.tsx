import { useState } from "preact/hooks";
import { setToken, token } from "./api/session";
import { useTitle } from "./common/hooks";
import { draft } from "./editor/draft";

export function SignIn({ retry }: { retry: () => void }) {
  const [typed, setTyped] = useState("");
  useTitle("Sign in");
  const submit = (event: Event) => {
    event.preventDefault();
    setToken(typed.trim());
    retry();
  };
  return (
    <form class="card sign-in" onSubmit={submit}>
      <h1>Sign in</h1>
      {token.value && (
        <p class="fault" role="alert">
          The server does not accept your token: it has been revoked, or is not one of this
          server’s. {draft.value && "Your draft is kept."}
        </p>
      )}
      <label for="token">Access token</label>
      <input
        id="token"
        type="password"
        autocomplete="current-password"
        autofocus
        required
        pattern="\s*[!-~]+\s*"
        title="A token has only Latin letters, digits and punctuation."
        value={typed}
        onInput={(event) => setTyped(event.currentTarget.value)}
      />
      <button class="primary">Sign in</button>
      <p class="muted">
        Whoever runs this server makes a token with <code>abutd token add NAME</code>. The first one
        is in <code>admin.token</code>, in its state directory.
      </p>
    </form>
  );
}
