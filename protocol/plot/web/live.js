// Follows a daemon: its layout, then each commit, and its status.

import { make, part, show } from "./dom.js";
import { Viewer } from "./viewer.js";
/** @import {Status} from "./types.js" */

/** After this many commits the page starts afresh, so that its memory stays bounded. */
const MOST_STEPS = 300000;

/** @param {Viewer} [viewer] the one on the page so far */
export function follow(viewer) {
  const events = new EventSource("events");
  events.addEventListener("scene", ({ data }) => {
    viewer = new Viewer(JSON.parse(data), viewer);
  });
  events.addEventListener("steps", ({ data }) => {
    viewer?.timeline?.append(JSON.parse(data));
    if ((viewer?.timeline?.length ?? 0) > MOST_STEPS) {
      events.close();
      follow(viewer);
    }
  });
  events.addEventListener("status", ({ data }) => showStatus(JSON.parse(data)));
  events.onerror = () =>
    showAlerts([
      "The daemon does not answer. If it has restarted, open the new address that it printed.",
    ]);
}

/** @param {Status} status */
function showStatus({ seq, cells, cost, ops_per_second: rate, latency_us: latency, watched }) {
  const figures = {
    commits: show(seq),
    cells: show(cells),
    cost: show(cost),
    "ops a second": show(Math.round(10 * rate) / 10),
    "median latency": `${show(Math.round(latency.p50))} µs`,
    "99th percentile": `${show(Math.round(latency.p99))} µs`,
  };
  const parts = Object.entries(figures).map(([label, value]) =>
    make("span", `${label} `, make("b", value)),
  );
  part("status").replaceChildren(...parts);
  part("status").hidden = false;
  const paused = watched.filter(({ state }) => state === "paused");
  showAlerts(
    paused.map(
      ({ path, line, cause }) => `${path} is paused${line ? ` at line ${line}` : ""}: ${cause}`,
    ),
  );
}

/** @param {string[]} messages */
function showAlerts(messages) {
  part("alerts").replaceChildren(...messages.map((message) => make("div", message)));
}
