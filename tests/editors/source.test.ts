// Lenses, hints and commands, with the server that the platform package carries.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import path from "node:path";
import { inVsCode } from "./fixture.js";
import { positionOf, PRODUCER_CONSUMER, TINA_NET } from "./models.js";
import { eventually, fromEnvironment, shows, textOf } from "./workbench.js";

const test = inVsCode(() => ({
  vsix: fromEnvironment("PITPN_PLATFORM_VSIX"),
  // So that only a click can be what runs a query.
  settings: { "pitpn.live.mode": "off" },
  files: {
    "lens.pitpn": PRODUCER_CONSUMER,
    "steps.pitpn": PRODUCER_CONSUMER,
    "rename.pitpn": PRODUCER_CONSUMER,
    "relay.net": TINA_NET,
  },
}));

test("a click on the lens shows the region inline, and Pin result writes it", async (code) => {
  await code.open("lens.pitpn");
  await code.lens(/Run$/).waitFor();
  assert.doesNotMatch(await textOf(code.lines), /a < 4/);
  await code.click(/Run$/);
  await shows(code.lines, /AG bounded\(1\).*holds if a < 4 · fails if a >= 4/);
  await code.click("Pin result");
  await shows(code.lines, /AG bounded\(1\) expect a < 4/);
});

test("a counterexample is stepped through by lens and by key, and saved for replay", async (code) => {
  await code.open("steps.pitpn");
  await code.click(/Run$/);
  await code.click("Counterexample (4 steps)");
  await code.lens("Step 4 of 4").waitFor();
  await shows(code.lines, /buffer ?●2/);
  await code.click("Previous");
  await code.lens("Step 3 of 4").waitFor();
  await shows(code.lines, /buffer ?●1/);

  await code.goTo(positionOf("net Producer"));
  await code.page.keyboard.press("Shift+F7");
  await code.lens("Step 2 of 4").waitFor();
  await code.page.keyboard.press("F7");
  await code.lens("Step 3 of 4").waitFor();

  await code.click("Save trace");
  await code.choosePath("saved.json");
  const replay = ["simulate", "steps.pitpn", "--replay", path.join(code.folder, "saved.json")];
  const run = () =>
    execFileSync(fromEnvironment("PITPN"), replay, { cwd: code.folder, encoding: "utf8", stdio: "pipe" });
  assert.match(await eventually(run), /4 steps/);
});

test("rename changes every mention", async (code) => {
  await code.open("rename.pitpn");
  await code.lens(/Run$/).waitFor();
  await code.goTo(positionOf("buffer, itemReceived"));
  await code.command("Rename Symbol");
  const input = code.page.locator("input.rename-input");
  await eventually(async () => assert.equal(await input.inputValue(), "buffer"));
  await input.fill("queue");
  await input.press("Enter");
  await shows(code.lines, /itemReady, queue, /);
  await shows(code.lines, /-> queue \+ readyProducer/);
  await shows(code.lines, /take: queue \+ readyConsumer/);
});

test("a first model is made by a command, and runs unsaved", async (code) => {
  await code.command("pitpn: New Model");
  await code.click(/Run$/);
  await shows(code.lines, /holds if a < 4/);
});

test("a TINA file is imported by a command", async (code) => {
  await code.command("pitpn: Import a Roméo, TINA or PNML File");
  await code.choosePath("relay.net");
  await shows(code.lines, /transition hand_over: here -> there in \[1, 3\]/);
});
