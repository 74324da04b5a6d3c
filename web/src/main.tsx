import { signal } from "@preact/signals";
import { render } from "preact";
import { takeTokenFromAddress } from "./api/session";
import { App } from "./app";
import { notice } from "./common/notice";
import { restoreDraft } from "./editor/draft";
import "./styles/index.css";

takeTokenFromAddress();
const route = signal(location.hash);
addEventListener("hashchange", () => {
  takeTokenFromAddress();
  route.value = location.hash;
  // An offer to undo makes sense only beside the draft.
  if (route.value !== "#/edit") {
    notice.value = null;
  }
  scrollTo(0, 0);
});

await restoreDraft();
render(<App route={route} />, document.body);
