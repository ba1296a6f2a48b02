// Real models in an ordinary window, and what VS Code's users are used to.

import assert from "node:assert/strict";
import { inVsCode } from "./fixture.js";
import { csmaCd, FILES, fischer, tasks } from "./scenes.js";
import { eventually, fromEnvironment, shows } from "./workbench.js";

const test = inVsCode(() => ({
  vsix: fromEnvironment("PITPN_PLATFORM_VSIX"),
  // A busy machine must not turn an answer into "unknown".
  settings: { "pitpn.live.timeout": 60 },
  files: {
    ...FILES,
    "bell.pitpn": `import "timer.pitpn"
place pressed = 1
instance bell = Timer(limit, pressed)
transition again: bell.rung -> none
query right: inf(time when bell.rung == 1) expect 3
query wrong: AG bell.rung == 0 expect true
`,
    "timer.pitpn": `const limit = 3
component Timer(after: time, from: place) {
  place rung
  transition ring: from -> rung in [after, after]
}
`,
  },
}));

const unseen = () => Promise.resolve();

test("Fischer's result and run are in view", (code) => fischer(code, unseen));
test("all of CSMA/CD can be read", (code) => csmaCd(code, unseen));
test("a schedule of 20 tasks can be read, and its worst response follows an edit", (code) => tasks(code, unseen));

test("an instance is a box that opens, and a result follows an unsaved import", async (code) => {
  await code.open("bell.pitpn");
  await code.click("⇒ inf is 3");
  await code.panel.getByRole("tab", { name: "Net" }).click();
  await code.panel.locator("#net .instance").click();
  await shows(code.panel.locator("#net .transition text"), /^ring$/m);

  await code.lines.first().click();
  await code.goTo({ line: 3, column: "instance bell = Timer(l".length });
  await code.page.keyboard.press("F12");
  await code.page.locator('.editor-instance .monaco-editor.focused[data-uri$="/timer.pitpn"]').waitFor();
  await code.page.keyboard.press("End");
  await code.page.keyboard.insertText("0");
  await code.open("bell.pitpn");
  await code.lens("⇒ inf is 30 ✗").waitFor();
});

test("the walkthrough ends with a region on a task table", async (code) => {
  await code.command("Welcome: Open Walkthrough...");
  await code.page.locator(".quick-input-list").getByText("Get started with pitpn").click();
  await code.page.locator(".getting-started-step").filter({ hasText: "A region on a task table" }).click();
  await code.page.getByText("New Task Table", { exact: true }).click();
  await shows(code.panel.locator(".plot .axis-name"), /^logger\nfilter$/);
  await shows(code.panel.locator(".summary"), /^holds if/);
});

test("queries with an expect are tests in the Testing view", async (code) => {
  const row = (name: string) => code.page.locator(".test-explorer .monaco-list-row").filter({ hasText: name });
  await code.open("bell.pitpn");
  await code.lens("⇒ inf is 3").waitFor();
  await code.command("Test: Run Tests in Current File");
  await code.command("Testing: Focus on Test Explorer View");
  await row("bell.pitpn").locator(".monaco-tl-twistie").click();
  await eventually(async () => assert.match((await row("wrong").first().getAttribute("aria-label")) ?? "", /Failed/));
  await eventually(async () => assert.match((await row("right").first().getAttribute("aria-label")) ?? "", /Passed/));
});
