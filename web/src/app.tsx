/** The frame round every page, and the choice of page by the address's fragment. */
import type { Signal } from "@preact/signals";
import { useErrorBoundary } from "preact/hooks";
import { messageOf, readJson } from "./api/client";
import { offline, refused, setToken, token } from "./api/session";
import type { User } from "./api/types";
import { RETRY_MILLISECONDS, useFetch } from "./api/use-fetch";
import { Notice } from "./common/notice";
import { Pending } from "./common/pending";
import { draft } from "./editor/draft";
import { DropZone } from "./editor/drop-zone";
import { EditorPage } from "./editor/editor-page";
import { Gallery } from "./editor/gallery";
import { JobsPage } from "./jobs/jobs-page";
import { JobPage } from "./result/job-page";
import { SignIn } from "./sign-in";

function sectionOf(route: string): string {
  if (route.startsWith("#/jobs")) {
    return "#/jobs";
  }
  return route === "#/edit" && draft.value ? route : "#/";
}

function Page({ route, user }: { route: string; user: User }) {
  const [error] = useErrorBoundary((caught) => console.error(caught)) as [unknown, unknown];
  if (error) {
    return (
      <p class="empty" role="alert">
        This page met a fault of its own: {messageOf(error)}. Your jobs and your draft are safe.{" "}
        <button onClick={() => location.reload()}>Reload</button>
      </p>
    );
  }
  const id = /^#\/jobs\/(\w+)$/.exec(route)?.[1];
  if (sectionOf(route) === "#/jobs") {
    return id ? <JobPage id={id} /> : <JobsPage user={user} />;
  }
  return (
    <DropZone maxBytes={user.max_request_bytes}>
      {route === "#/edit" && draft.value ? <EditorPage draft={draft.value} /> : <Gallery />}
    </DropZone>
  );
}

function Navigation({ route, user }: { route: string; user: User }) {
  const links = { "#/": "New job", ...(draft.value && { "#/edit": "Draft" }), "#/jobs": "Jobs" };
  return (
    <>
      <nav>
        {Object.entries(links).map(([href, label]) => (
          <a key={href} href={href} aria-current={href === sectionOf(route) ? "page" : undefined}>
            {label}
          </a>
        ))}
      </nav>
      <span id="user">{user.name}</span>
      {token.value && (
        <button class="quiet" onClick={() => setToken("")}>
          Sign out
        </button>
      )}
    </>
  );
}

/** Keeps asking, so that an idle page notices a lost connection or a revoked token. */
function heartbeat(): number {
  return 15 * RETRY_MILLISECONDS;
}

function Reconnecting() {
  useFetch("me", readJson);
  return (
    <p id="offline" class="banner no-print" role="alert">
      <strong>The connection to the server is lost.</strong> Trying again every second. Your draft
      is kept in this browser, and the server keeps the jobs that it has accepted.
    </p>
  );
}

export function App({ route }: { route: Signal<string> }) {
  const me = useFetch("me", readJson<User>, heartbeat);
  const user = refused.value ? undefined : me.value;
  return (
    <>
      <header class="top no-print">
        <a class="brand" href="#/">
          <img src="icon.svg" alt="" width={22} height={22} />
          Abut
        </a>
        {user && <Navigation route={route.value} user={user} />}
      </header>
      {offline.value && <Reconnecting />}
      <main>
        {user && <Page key={route.value} route={route.value} user={user} />}
        {!user && (refused.value ? <SignIn retry={me.reload} /> : <Pending fetched={me} />)}
      </main>
      <Notice />
    </>
  );
}
