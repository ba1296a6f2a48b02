// Real VS Code for the tests: code-server with the extension installed, shown in Chromium.

import assert from "node:assert/strict";
import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { promisify } from "node:util";
import { type Browser, chromium, type FrameLocator, type Locator, type Page } from "playwright-core";

/** How long any one thing may take. Only a failing test waits this long. */
const PATIENCE_MS = 90_000;
/** How long to wait before trying again what does no harm twice. */
const RETRY_MS = 4000;
const CODE_SERVER = path.join(import.meta.dirname, "../node_modules/code-server/out/node/entry.js");
const QUIET_SETTINGS = {
  "breadcrumbs.enabled": false,
  "chat.commandCenter.enabled": false,
  "editor.minimap.enabled": false,
  "extensions.autoCheckUpdates": false,
  "files.autoSave": "off",
  "git.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
  "workbench.reduceMotion": "on",
  "workbench.startupEditor": "none",
};

export function fromEnvironment(name: string): string {
  return process.env[name] ?? assert.fail(`${name} is not set; run these tests through editors/test`);
}

/** Tries `check` until it no longer throws. */
export async function eventually<Result>(check: () => Result | Promise<Result>): Promise<Result> {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) {
        throw error;
      }
      await pause(50);
    }
  }
}

/** Waits until the text of what `locator` finds, a line for each element, matches. */
export async function shows(locator: Locator, pattern: RegExp): Promise<void> {
  await eventually(async () => assert.match(await textOf(locator), pattern));
}

export async function textOf(locator: Locator): Promise<string> {
  return (await locator.allTextContents())
    .join("\n")
    .replaceAll("\u00a0", " ")
    .replace(/\u200a|\u200b|\u200c/g, "");
}

export interface Setup {
  vsix: string;
  files: Record<string, string>;
  settings?: Record<string, unknown>;
  /** The PATH that the extension sees. */
  searchPath?: string;
  /** The LD_LIBRARY_PATH that the extension sees. */
  libraryPath?: string;
  /** Whether the folder opens in Restricted Mode. */
  untrusted?: boolean;
  /** Pixels of a screenshot for each pixel of the page. */
  density?: number;
}

export class Workbench {
  readonly panel: FrameLocator;

  private constructor(
    readonly page: Page,
    readonly folder: string,
    readonly close: () => Promise<void>,
  ) {
    this.panel = page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }

  static async start(setup: Setup): Promise<Workbench> {
    const { vsix, files, settings, searchPath, libraryPath, untrusted, density } = setup;
    const home = await mkdtemp(path.join(tmpdir(), "pitpn-vscode-"));
    const folder = path.join(home, "models");
    await Promise.all([folder, path.join(home, "data/User")].map((name) => mkdir(name, { recursive: true })));
    await writeFile(path.join(home, "data/User/settings.json"), JSON.stringify({ ...QUIET_SETTINGS, ...settings }));
    await Promise.all(Object.entries(files).map(([name, text]) => writeFile(path.join(folder, name), text)));

    const PATH = searchPath ?? process.env.PATH;
    // Without VSCODE_CLI, VS Code would take its PATH from a login shell.
    const env = {
      ...process.env,
      PATH,
      LD_LIBRARY_PATH: libraryPath ?? process.env.LD_LIBRARY_PATH,
      VSCODE_CLI: "1",
      EXTENSIONS_GALLERY: "{}",
      XDG_CACHE_HOME: home,
      XDG_CONFIG_HOME: home,
      XDG_DATA_HOME: home,
    };
    const common = [
      CODE_SERVER,
      "--user-data-dir",
      path.join(home, "data"),
      "--extensions-dir",
      path.join(home, "extensions"),
    ];
    await promisify(execFile)(process.execPath, [...common, "--install-extension", vsix], { env });
    const disabled = ["telemetry", "update-check", "proxy", ...(untrusted ? [] : ["workspace-trust"])];
    const switches = disabled.map((name) => `--disable-${name}`);
    const server = spawn(process.execPath, [...common, "--bind-addr", "127.0.0.1:0", "--auth", "none", ...switches], {
      env,
      detached: true,
    });
    const exited = once(server, "exit");
    let log = "";
    [server.stdout, server.stderr].forEach((stream) => stream.on("data", (chunk: Buffer) => (log += chunk.toString())));

    let browser: Browser | undefined;
    const close = async () => {
      await browser?.close();
      if (server.pid !== undefined && server.exitCode === null) {
        // Its process group, which has the extension host too.
        process.kill(-server.pid, "SIGKILL");
      }
      await exited;
      await rm(home, { recursive: true, force: true, maxRetries: 10 });
    };
    try {
      const address = await eventually(() => /http:\/\/127\.0\.0\.1:\d+/.exec(log)?.[0] ?? assert.fail(log));
      browser = await launchChromium();
      const page = await browser.newPage({
        viewport: { width: 1600, height: 950 },
        deviceScaleFactor: density,
      });
      page.setDefaultTimeout(PATIENCE_MS);
      await page.goto(`${address}/?folder=${encodeURIComponent(folder)}`);
      await page.locator(".explorer-item").first().waitFor();
      return new Workbench(page, folder, close);
    } catch (error) {
      await close();
      throw error;
    }
  }

  /** The lines of the visible editors, with their inlay hints. */
  get lines(): Locator {
    return this.page.locator(".editor-instance .view-line");
  }

  lens(title: string | RegExp): Locator {
    return this.page.locator(".codelens-decoration a").filter({ hasText: title }).first();
  }

  async click(title: string | RegExp): Promise<void> {
    await this.lens(title).click();
  }

  async open(file: string): Promise<void> {
    await this.page.locator(".explorer-item").getByText(file, { exact: true }).dblclick();
    await this.page.locator(`.editor-instance .monaco-editor.focused[data-uri$="/${file}"]`).waitFor();
  }

  /** Runs a command from the palette, which lists it only once its extension is known and it is enabled. */
  async command(title: string): Promise<void> {
    const entry = this.page.locator(".quick-input-list .label-name").getByText(title, { exact: true }).first();
    const input = this.page.locator(".quick-input-box input");
    await this.page.locator(".command-center-center").click();
    await eventually(async () => {
      await input.fill("");
      await input.fill(`>${title}`);
      await entry.waitFor({ timeout: RETRY_MS });
    });
    await entry.click();
  }

  /** Answers a file dialog, once it has put in its own suggestion. */
  async choosePath(file: string): Promise<void> {
    const input = this.page.locator(".quick-input-box input");
    await eventually(async () => assert.match(await input.inputValue(), /^\//));
    await this.page.locator(".quick-input-list .monaco-list-row").first().waitFor();
    // The dialog ignores Enter while it is still looking up what was typed.
    await input.fill(path.join(this.folder, file));
    await eventually(async () => {
      if (await input.isVisible()) {
        await this.page.keyboard.press("Enter");
        await input.waitFor({ state: "hidden", timeout: RETRY_MS });
      }
    });
  }

  /** Puts the cursor in the first editor. Lines and columns count from 1. */
  async goTo({ line, column }: { line: number; column: number }): Promise<void> {
    await this.command("Go to Line/Column...");
    const input = this.page.locator(".quick-input-box input");
    await eventually(async () => assert.equal(await input.inputValue(), ":"));
    await input.fill(`:${line}:${column}`);
    await shows(this.page.locator(".quick-input-list .label-name"), new RegExp(`line ${line} and character ${column}`));
    await input.press("Enter");
    await this.page.locator(".editor-instance .monaco-editor.focused").waitFor();
  }

  /** Closes every editor, without saving. */
  async closeAll(): Promise<void> {
    const tabs = this.page.locator(".tabs-container .tab");
    await eventually(async () => {
      while ((await tabs.count()) > 0) {
        const discard = this.page.getByRole("button", { name: "Don't Save" });
        const target = (await discard.isVisible()) ? discard : tabs.last().locator(".tab-actions a");
        await target.click({ timeout: RETRY_MS });
      }
    });
  }
}

function launchChromium(): Promise<Browser> {
  return chromium.launch({
    executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
      "--disable-quic",
      "--disable-gpu",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
}
