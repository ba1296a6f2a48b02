// Finding and keeping the server, with the package that carries none.

import assert from "node:assert/strict";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { after } from "node:test";
import { inVsCode } from "./fixture.js";
import { positionOf, PRODUCER_CONSUMER } from "./models.js";
import { eventually, fromEnvironment, shows, type Workbench } from "./workbench.js";

const bin = mkdtempSync(path.join(tmpdir(), "pitpn-bin-"));
after(() => rmSync(bin, { recursive: true, force: true }));

const test = inVsCode(() => {
  const folders = fromEnvironment("PATH").split(path.delimiter);
  return {
    vsix: fromEnvironment("PITPN_VSIX"),
    searchPath: [bin, ...folders.filter((folder) => !existsSync(path.join(folder, "pitpn")))].join(path.delimiter),
    settings: { "pitpn.live.timeout": 60 },
    files: { "model.pitpn": PRODUCER_CONSUMER },
  };
});

function writeScript(name: string, body: string): void {
  writeFileSync(path.join(bin, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
}

/** Writes a command that is the real one, and returns a function that tells the id of the server it last started. */
function wrapServer(name: string): () => number {
  const record = path.join(bin, `${name}.pid`);
  writeScript(name, `[ "$1" = lsp ] && echo $$ >"${record}"\nexec "${fromEnvironment("PITPN")}" "$@"`);
  return () => Number(/^(\d+)\n$/.exec(readFileSync(record, "utf8"))?.[1] ?? assert.fail("no server yet"));
}

async function tryAgainAfter(code: Workbench, advice: RegExp, mend: () => void): Promise<void> {
  const notice = code.page.locator(".notification-list-item").filter({ hasText: advice });
  await notice.waitFor();
  mend();
  await notice.getByRole("button", { name: "Try Again" }).click();
}

test("the server is missing, does not start, is found on PATH, crashes, and is moved by a setting", async (code) => {
  await code.open("model.pitpn");
  await tryAgainAfter(code, /server was not found\. Put the pitpn command on PATH/, () => {
    writeScript("pitpn", 'echo "cannot execute binary file" >&2; exit 126');
  });
  let serverOnPath = (): number => assert.fail("not installed");
  await tryAgainAfter(code, /does not start: cannot execute binary/, () => (serverOnPath = wrapServer("pitpn")));
  await shows(code.lines, /holds if a < 4/);

  const crashed = serverOnPath();
  process.kill(crashed, "SIGKILL");
  await eventually(() => assert.notEqual(serverOnPath(), crashed));
  await code.goTo(positionOf("2, 6]"));
  await code.page.keyboard.press("Shift+ArrowRight");
  await code.page.keyboard.insertText("3");
  await shows(code.lines, /holds if a < 5/);

  const serverBySetting = wrapServer("elsewhere");
  mkdirSync(path.join(code.folder, ".vscode"));
  const settings = path.join(code.folder, ".vscode/settings.json");
  writeFileSync(settings, JSON.stringify({ "pitpn.server.path": path.join(bin, "elsewhere") }));
  const moved = await eventually(serverBySetting);
  await eventually(() => assert.throws(() => process.kill(serverOnPath(), 0), /ESRCH/));
  await code.command("pitpn: Restart Server");
  await eventually(() => assert.notEqual(serverBySetting(), moved));
  await code.click("Counterexample");
  await shows(code.lines, /buffer ?●2/);
});
