// The models that the tests open.

import { readFileSync } from "node:fs";
import path from "node:path";

const read = (file: string) => readFileSync(path.join(import.meta.dirname, "../../..", file), "utf8");

export const PRODUCER_CONSUMER = read("editors/vscode/media/first-model.pitpn");
export const FISCHER = read("examples/fischer.pitpn");
export const CSMA_CD = read("tests/editors/csmacd.pitpn");
export const TASKS = read("tests/editors/tasks.pitpn");

/** Where the text starts in the producer and consumer. Lines and columns count from 1. */
export function positionOf(text: string): { line: number; column: number } {
  const before = PRODUCER_CONSUMER.slice(0, PRODUCER_CONSUMER.indexOf(text)).split("\n");
  return { line: before.length, column: (before.at(-1) ?? "").length + 1 };
}

export const RACE = `param a, b: time in [0, 10]
param n: int in [0, 3]
place start = 1, won, lost, spare = n
transition win: start -> won in [a, a]
transition lose: start -> lost read spare in [b, b]
query wins: AG lost == 0
`;

export const PREEMPTION = `place job = 1, done, quiet = 1, interrupt
transition work: job -> done inhibit interrupt in [3, 3]
transition raise: quiet -> interrupt in [1, 1]
transition serve: interrupt -> none in [2, 2]
query finishes: EF done == 1
`;

export const THOUSAND_STEPS = `place count
transition tick: none -> count in [1, 1]
query many: EF count == 1000
`;

/** Fails at once if a <= 1, and otherwise only when four clocks strike together, after 10^12 firings. */
export const ENDLESS = `param a: time
place start = 1, late, struck
transition miss: start -> late in [a, a]
transition cancel: start -> none in [1, 1]
transition forget: struck -> none in [0, 0]
for i in 1..4 { transition strike[i]: none -> struck in [10000 + i*i, 10000 + i*i] }
query never: AG late == 0 and struck < 4
`;

export const HOSTILE_NAMES = [
  "param `<b>a</b>`: time",
  'place `<script>` = 1, `"><img src=x>`',
  'transition `</text><script>x()</script>`: `<script>` -> `"><img src=x>` in [`<b>a</b>`, 5]',
  "query `<i>q</i>`: EF[0, 2] `<script>` == 0",
  "",
].join("\n");

export const TINA_NET = "net relay\ntr hand_over [1,3] here -> there\npl here (1)\n";
