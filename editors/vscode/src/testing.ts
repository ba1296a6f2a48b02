// The Testing view: each query with an `expect` is a test.

import * as path from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import * as vscode from "vscode";
import { messageOf, type Test } from "./protocol";
import type { Server } from "./server";

const MODELS = "**/*.pitpn";
const POLL_MS = 100;

export class Testing {
  private readonly controller = vscode.tests.createTestController("pitpn", "pitpn");
  private readonly parts: { dispose(): unknown }[] = [this.controller];
  /** The files whose tests are being fetched, and whether they have changed since. */
  private readonly fetching = new Map<string, boolean>();

  constructor(private readonly server: Server) {
    const { controller } = this;
    controller.resolveHandler = async (file) => {
      await (file?.uri ? this.open(file.uri) : this.discover());
    };
    controller.refreshHandler = () => this.discover();
    controller.createRunProfile("Run", vscode.TestRunProfileKind.Run, (asked, token) => this.run(asked, token), true);
    const watcher = vscode.workspace.createFileSystemWatcher(MODELS, false, true);
    this.parts.push(
      watcher,
      watcher.onDidCreate((uri) => this.notice(uri)),
      watcher.onDidDelete((uri) => controller.items.delete(uri.toString())),
      server.onDidChange(({ uri }) => this.follow(uri)),
      vscode.workspace.onDidCloseTextDocument(({ uri, isUntitled }) => {
        if (isUntitled) {
          controller.items.delete(uri.toString());
        }
      }),
    );
  }

  dispose(): void {
    vscode.Disposable.from(...this.parts).dispose();
  }

  private async discover(): Promise<void> {
    await Promise.all((await vscode.workspace.findFiles(MODELS)).map((uri) => this.notice(uri)));
  }

  /** Lists a file that may have tests. It is opened only when they are wanted, since that starts its queries. */
  private async notice(uri: vscode.Uri): Promise<void> {
    const bytes = await vscode.workspace.fs.readFile(uri).then(undefined, () => new Uint8Array());
    if (/\bexpect\b/.test(new TextDecoder().decode(bytes))) {
      this.fileItem(uri);
    }
  }

  private fileItem(uri: vscode.Uri): vscode.TestItem {
    let file = this.controller.items.get(uri.toString());
    if (!file) {
      const label = uri.scheme === "file" ? vscode.workspace.asRelativePath(uri) : path.posix.basename(uri.path);
      file = this.controller.createTestItem(uri.toString(), asText(label), uri);
      file.canResolveChildren = true;
      this.controller.items.add(file);
    }
    return file;
  }

  private async follow(uri: string): Promise<void> {
    const isUnderWay = this.fetching.has(uri);
    this.fetching.set(uri, true);
    while (!isUnderWay && this.fetching.get(uri)) {
      this.fetching.set(uri, false);
      // A file that has been closed keeps the tests that it had.
      await this.fetch(vscode.Uri.parse(uri)).catch(() => undefined);
      await pause(POLL_MS);
    }
    if (!isUnderWay) {
      this.fetching.delete(uri);
    }
  }

  private async open(uri: vscode.Uri): Promise<Test[]> {
    await vscode.workspace.openTextDocument(uri);
    return this.fetch(uri);
  }

  /** Brings the file's items up to date. */
  private async fetch(uri: vscode.Uri): Promise<Test[]> {
    const tests = await this.server.execute<Test[]>("pitpn.panel.tests", { uri: uri.toString() });
    if (tests.length > 0 || this.controller.items.get(uri.toString())) {
      const { children } = this.fileItem(uri);
      const item = ({ name, range: { start, end } }: Test) => {
        const id = idOf(name);
        const test = children.get(id) ?? this.controller.createTestItem(id, asText(name), uri);
        test.range = new vscode.Range(start.line, start.character, end.line, end.character);
        return test;
      };
      children.replace(tests.map(item));
    }
    return tests;
  }

  private async run(asked: vscode.TestRunRequest, token: vscode.CancellationToken): Promise<void> {
    const run = this.controller.createTestRun(asked);
    const chosen = asked.include ?? [...this.controller.items].map(([, file]) => file);
    const isAmong = (items: readonly vscode.TestItem[] | undefined, test: vscode.TestItem) =>
      items?.some((item) => item === test || item === test.parent);
    for (const file of new Set(chosen.map((item) => item.parent ?? item))) {
      if (file.uri && !token.isCancellationRequested && !isAmong(asked.exclude, file)) {
        const isChosen = (test: vscode.TestItem) => Boolean(isAmong(chosen, test)) && !isAmong(asked.exclude, test);
        await this.runFile(run, file.uri, isChosen, token).catch((error: unknown) =>
          run.errored(file, new vscode.TestMessage(messageOf(error))),
        );
      }
    }
    run.end();
  }

  private async runFile(
    run: vscode.TestRun,
    uri: vscode.Uri,
    isChosen: (test: vscode.TestItem) => boolean,
    token: vscode.CancellationToken,
  ): Promise<void> {
    const waiting = new Map<string, vscode.TestItem>();
    for (const { name } of await this.open(uri)) {
      const test = this.fileItem(uri).children.get(idOf(name));
      if (test && isChosen(test)) {
        waiting.set(name, test);
      }
    }
    const argument = { uri: uri.toString(), queries: [...waiting.keys()] };
    if (waiting.size > 0) {
      await this.server.execute("pitpn.run", argument);
      waiting.forEach((test) => run.started(test));
    }
    while (waiting.size > 0) {
      if (token.isCancellationRequested) {
        await this.server.execute("pitpn.stop", argument);
        return;
      }
      const tests = new Map((await this.fetch(uri)).map((test) => [test.name, test]));
      for (const [name, item] of waiting) {
        const test = tests.get(name);
        if (test?.state !== "running") {
          waiting.delete(name);
          report(run, item, test);
        }
      }
      await pause(waiting.size > 0 ? POLL_MS : 0);
    }
  }
}

/** What is not known to be right has not passed. */
function report(run: vscode.TestRun, item: vscode.TestItem, test: Test | undefined): void {
  const message = new vscode.TestMessage(test && test.message !== "" ? test.message : "The query has no result.");
  message.location = item.uri && item.range && new vscode.Location(item.uri, item.range);
  if (test?.state === "passed") {
    run.passed(item);
  } else if (test?.state === "failed") {
    run.failed(item, message);
  } else {
    run.errored(item, message);
  }
}

/** An id must not hold every character that a name may. */
function idOf(name: string): string {
  return JSON.stringify(name);
}

/** In a label, VS Code draws `$(name)` as an icon. */
function asText(label: string): string {
  return label.replaceAll("$(", "$ (");
}
