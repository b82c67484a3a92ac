// @ts-check
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/** @returns {Promise<void>} */
exports.activate = () => {
  const server = { command: "ilo", args: ["lsp"] };
  client = new LanguageClient("ilo", server, { documentSelector: [{ language: "ilo" }] });
  return client.start();
};

/** @returns {Promise<void> | undefined} */
exports.deactivate = () => client?.stop();
