// ilo's client against the reference server, and the SDK's client against `ilo mcp`.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";

import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";

const { ILO, EXAMPLES } = process.env;
const EVERYTHING = resolve("node_modules/@modelcontextprotocol/server-everything/dist/index.js");
const ON_STDIO = { command: process.execPath, args: [EVERYTHING] };

function configuration(server) {
  writeFileSync("mcp.json", JSON.stringify({ mcpServers: { everything: server } }));
  return ["--mcp", "mcp.json"];
}

function exercise(server) {
  const flags = configuration(server);
  const ilo = (...words) => execFileSync(ILO, [...words, ...flags], { encoding: "utf8", timeout: 120_000 });
  assert.match(ilo("tools"), /^get-sum a:n b:n>R _ t -- /m);
  const program = `print echo "héllo"
print (get-structured-content "Chicago").temperature+1
print len get-resource-links count:3
print (get-tiny-image)[1].mimeType
print get-resource-links count:99??"refused"
par-map{trigger-long-running-operation duration:0.1 steps:_}[1,2] 2`;
  const lines = ilo(program).trimEnd().split("\n");
  assert.deepEqual(lines.slice(0, 5), ["Echo: héllo", "37", "4", "image/png", "refused"]);
  assert.match(lines[6], /^~Long running operation completed.*Steps: 2/);
  assert.equal(ilo(ilo("tools", "--ilo") + 'echo "declared"'), "Echo: declared\n");
  assert.equal(ilo(`${EXAMPLES}/weather.ilo`), "Los Angeles is warmest: 73, Sunny / Clear\nThe sum of 73 and -33 is 40.\n");
}

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

test("the reference server on stdio", () => exercise(ON_STDIO));

test("the reference server on streamable HTTP", async (context) => {
  const port = await freePort();
  const options = { env: { PORT: port }, stdio: ["ignore", "ignore", "pipe"] };
  const server = spawn(process.execPath, [EVERYTHING, "streamableHttp"], options);
  context.after(() => server.kill());
  for await (const line of createInterface(server.stderr)) {
    if (line.includes("listening")) break;
  }
  exercise({ url: `http://127.0.0.1:${port}/mcp` });
});

test("the SDK's client", async (context) => {
  const client = new Client({ name: "test", version: "1" });
  await client.connect(new StdioClientTransport({ command: ILO, args: ["mcp", ...configuration(ON_STDIO)] }));
  context.after(() => client.close());
  const call = async (name, input, options) => {
    const { content, isError } = await client.callTool({ name, arguments: input }, undefined, options);
    return (isError ? "!" : "") + content[0].text;
  };
  const { tools } = await client.listTools();
  assert.deepEqual(tools.map((tool) => tool.name), ["run", "check", "help"]);
  assert.equal(await call("run", { program: "f x:n>n;*x 2", args: ["21"] }), "42");
  assert.equal(await call("run", { program: "get-sum 2 3" }), "The sum of 2 and 3 is 5.");
  assert.match(await call("run", { program: 'read "mcp.json"' }), /^!error\[ILO-R022\]/);
  assert.match(await call("check", { program: 'get-sum "2" 3' }), /^!error\[ILO-T007\]/);
  assert.match(await call("help", { topic: "sum numbers" }), /get-sum a:n b:n/);
  await assert.rejects(call("run", { program: "wh true{}" }, { timeout: 300 }));
  assert.equal(await call("run", { program: "1+1" }, { timeout: 20_000 }), "2");
  await client.ping();
});
