// Starts `jmf lsp`, which does all the work.

import { ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const command = workspace.getConfiguration("jmf").get<string>("path", "jmf");
  const fileEvents = workspace.createFileSystemWatcher("**/{*.jmf,jmf.toml,jmf.lock}");
  context.subscriptions.push(fileEvents);
  const documentSelector = ["file", "untitled"].map((scheme: string) => ({ scheme, language: "jmf" }));
  client = new LanguageClient("jmf", "JMF", { command, args: ["lsp"] }, { documentSelector, synchronize: { fileEvents } });
  try {
    await client.start();
  } catch {
    void window.showErrorMessage(`Cannot start "${command} lsp". Install jmf, or set jmf.path.`);
  }
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) {
    await client.stop();
  }
}
