// Real models in an ordinary window, with the side bar and the panel open, for the tests and the manual's pictures.

import assert from "node:assert/strict";
import type { Locator } from "playwright-core";
import { CSMA_CD, FISCHER, TASKS } from "./models.js";
import { eventually, shows, type Workbench } from "./workbench.js";

export const FILES = { "fischer.pitpn": FISCHER, "csmacd.pitpn": CSMA_CD, "tasks.pitpn": TASKS };

/** Called wherever there is something to see. */
export type Look = (name: string) => Promise<void>;

/** Names of 12 pixels at this scale are the smallest that can be read. */
const READABLE_SCALE = 0.7;

async function isInside(inner: Locator, outer: Locator): Promise<void> {
  await eventually(async () => {
    const [a, b] = await Promise.all([inner.boundingBox(), outer.boundingBox()]);
    const fits = a && b && a.x >= b.x - 1 && a.y >= b.y - 1;
    assert.ok(fits && a.x + a.width <= b.x + b.width + 1 && a.y + a.height <= b.y + b.height + 1, JSON.stringify([a, b]));
  });
}

/** The result and the whole timeline can be seen without scrolling, and the timeline comes before the region. */
async function runIsInView(code: Workbench, result: RegExp): Promise<void> {
  await code.panel.locator("main.run-first").waitFor();
  await isInside(code.lens(result), code.page.locator(".editor-instance").first());
  await isInside(code.panel.locator(".summary"), code.panel.locator("body"));
  await isInside(code.panel.locator(".timeline svg"), code.panel.locator("#content"));
}

async function netCanBeRead(code: Workbench, name: string): Promise<void> {
  const drawing = code.panel.locator("#net svg");
  await code.panel.getByRole("tab", { name: "Net" }).click();
  await drawing.getByText(name, { exact: true }).first().waitFor();
  await code.panel.getByRole("button", { name: "Fit" }).click();
  await isInside(drawing, code.panel.locator("#content"));
  const [width, viewBox] = await Promise.all(["width", "viewBox"].map((size) => drawing.getAttribute(size)));
  const scale = Number(width) / Number(viewBox?.split(" ")[2]);
  assert.ok(scale >= READABLE_SCALE, `the net is drawn at ${scale}`);
}

export async function fischer(code: Workbench, look: Look): Promise<void> {
  await code.open("fischer.pitpn");
  await code.click(/⇒ holds if .*pause/);
  await code.panel.locator(".plot svg").waitFor();
  await code.click("Counterexample");
  await runIsInView(code, /⇒ holds if .*pause/);
  await shows(code.panel.locator(".timeline .step text"), /enter[^]*enter/);
  await look("fischer");
}

export async function csmaCd(code: Workbench, look: Look): Promise<void> {
  await code.open("csmacd.pitpn");
  await code.click(/⇒ holds if .*lambda/);
  await code.click("Counterexample");
  await runIsInView(code, /⇒ holds if .*lambda/);
  await look("csmacd-run");
  await netCanBeRead(code, "barge[1..2]");
  await look("csmacd");
}

export async function tasks(code: Workbench, look: Look): Promise<void> {
  await code.open("tasks.pitpn");
  await code.click(/⇒ \[1\] 0\.4 .* \[20\] 96\.2/);
  await shows(code.panel.locator("#family button"), /(worst\[\d+\] sup is [\d.]+ ms\s*){20}/);
  await look("tasks-family");
  await code.click("Counterexample");
  await runIsInView(code, /⇒ fails/);
  await shows(code.panel.locator(".lane-names text"), /(cpu task \d+\s+){20}/);
  await shows(code.panel.locator(".timeline .failure"), /deadline missed/);
  await look("tasks");
  await netCanBeRead(code, "run[1..20]");
  await look("tasks-net");

  const before = TASKS.slice(0, TASKS.indexOf("6.6,")).split("\n");
  await code.lines.first().click();
  await code.goTo({ line: before.length, column: (before.at(-1) ?? "").length + 1 });
  await code.page.keyboard.press("Shift+ArrowRight");
  await code.page.keyboard.insertText("5");
  await code.lens(/⇒ \[1\] 0\.4 .* \[20\] 95\.2/).waitFor();
}
