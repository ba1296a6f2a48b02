// Commands that make files: a first model, an imported one, a saved trace.

import * as path from "node:path";
import * as vscode from "vscode";
import { type Server, showError } from "./server";

/** Opens a copy of one of the extension's models, and returns its address. */
export async function newModel(extensionUri: vscode.Uri, name: string): Promise<string> {
  const bytes = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(extensionUri, "media", name));
  return showUnsaved(new TextDecoder().decode(bytes));
}

/** Opens the converted model unsaved, so that nothing on disk is replaced. */
export async function importModel(server: Server, chosen?: vscode.Uri): Promise<void> {
  const source = chosen ?? (await askForModel());
  if (!source) {
    return;
  }
  const { text, warnings } = await server.execute<{ text: string; warnings: string[] }>("pitpn.import", {
    uri: source.toString(),
  });
  await showUnsaved(text);
  if (warnings.length > 0) {
    void showError(warnings.join("\n"));
  }
}

export async function saveTrace(server: Server, trace: { uri: string; query?: string }): Promise<void> {
  const model = vscode.Uri.parse(trace.uri);
  const folder =
    model.scheme === "file" ? vscode.Uri.joinPath(model, "..") : vscode.workspace.workspaceFolders?.[0]?.uri;
  const target = await vscode.window.showSaveDialog({
    title: "Save the trace for pitpn simulate --replay",
    defaultUri: folder && vscode.Uri.joinPath(folder, `${path.posix.parse(model.path).name}.trace.json`),
    filters: { Trace: ["json"] },
  });
  if (target) {
    await server.execute("pitpn.saveTrace", { ...trace, target: target.toString() });
  }
}

async function askForModel(): Promise<vscode.Uri | undefined> {
  const extensions = ["xml", "cts", "net", "ndr", "pnml"].flatMap((name) => [name, name.toUpperCase()]);
  const chosen = await vscode.window.showOpenDialog({
    title: "Import a Roméo, TINA or PNML file",
    openLabel: "Import",
    filters: { "Roméo, TINA or PNML": extensions, "All files": ["*"] },
  });
  return chosen?.[0];
}

async function showUnsaved(content: string): Promise<string> {
  const document = await vscode.workspace.openTextDocument({ language: "pitpn", content });
  await vscode.window.showTextDocument(document);
  return document.uri.toString();
}
