import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect } from "@playwright/test";
import { CHROME_FLAGS, findChrome } from "../../src/cli/chrome.ts";
import { linkTo, numbers, QUICK, test, withSteps } from "./app.ts";

/** Playwright keeps every tab visible and unthrottled, so this Chrome is driven through its own protocol. */
function startChrome(profile) {
  const flags = ["--headless", "--no-sandbox", "--remote-debugging-pipe", `--user-data-dir=${profile}`];
  const child = spawn(findChrome(), [...CHROME_FLAGS, ...flags, "about:blank"], {
    stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"],
  });
  const answers = [];
  let unread = "";
  child.stdio[4].setEncoding("utf8").on("data", (text) => {
    const messages = (unread + text).split("\0");
    unread = messages.pop();
    for (const { id, result } of messages.map((message) => JSON.parse(message))) answers[id]?.(result);
  });
  const send = (method, params, sessionId) =>
    new Promise((resolve) => {
      child.stdio[3].write(`${JSON.stringify({ id: answers.push(resolve) - 1, method, params, sessionId })}\0`);
    });
  return {
    /** Opens a tab in front of the others. */
    async open(url) {
      const { targetId } = await send("Target.createTarget", { url });
      const { sessionId } = await send("Target.attachToTarget", { targetId, flatten: true });
      const evaluate = async (code) => {
        const call = { expression: `(${code})()`, awaitPromise: true, returnByValue: true };
        return (await send("Runtime.evaluate", call, sessionId))?.result.value;
      };
      return { evaluate, show: () => send("Target.activateTarget", { targetId }) };
    },
    close: () => Promise.all([once(child, "exit"), child.kill()]),
  };
}

const look = () => [document.visibilityState, document.querySelector(".transport [role=status]")?.textContent];
const pressStart = () => document.querySelector(".transport .start").click();

/** The finished races of the history, which keeps each curve as step, value, step, value… */
async function savedRaces() {
  const settled = (request) =>
    new Promise((resolve) => request.addEventListener("success", () => resolve(request.result)));
  const database = await settled(indexedDB.open("optiscope"));
  const all = await settled(database.transaction("results").objectStore("results").getAll());
  database.close();
  const finished = all.filter(({ runs }) => runs[0].status === "finished");
  return JSON.parse(JSON.stringify(finished, (_, value) => (value instanceof Float64Array ? [...value] : value)));
}

test("a hidden tab trains to the end, saves its race, and gives the numbers of a visible one", async ({
  baseURL,
}, info) => {
  const chrome = startChrome(info.outputPath("profile"));
  try {
    const tab = await chrome.open(baseURL + linkTo(withSteps(QUICK, 60)));
    const eventually = (code) => expect.poll(() => tab.evaluate(code), { timeout: 200_000 });
    await eventually(look).toEqual(["visible", "Ready"]);
    await chrome.open("about:blank");
    await eventually(look).toEqual(["hidden", "Ready"]);

    await tab.evaluate(pressStart);
    await eventually(look).toEqual(["hidden", "Finished"]);
    await eventually(savedRaces).toHaveLength(1);

    await tab.show();
    await eventually(look).toEqual(["visible", "Finished"]);
    await tab.evaluate(pressStart);
    await eventually(savedRaces).toHaveLength(2);
    const [one, other] = await tab.evaluate(savedRaces);
    expect(one.runs[0].series.trainLoss).toHaveLength(2 * 60);
    expect(numbers(one)).toEqual(numbers(other));
  } finally {
    await chrome.close();
  }
});
