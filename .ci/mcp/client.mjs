// What the conformance suite starts as a client: ilo, with a program for the scenario and the URL given last.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";

const { ILO, MCP_CONFORMANCE_CONTEXT, MCP_CONFORMANCE_PROTOCOL_VERSION } = process.env;
const server = { url: process.argv.at(-1), protocol_version: MCP_CONFORMANCE_PROTOCOL_VERSION };
writeFileSync("client.json", JSON.stringify({ mcpServers: { server } }));
const ilo = (...words) => spawnSync(ILO, [...words, "--mcp", "client.json"], { encoding: "utf8" });

// Unless the scenario names its calls, each tool that ilo kept is called with a value for each parameter.
function calls() {
  const sample = { n: 1, t: "a", b: true };
  return JSON.parse(ilo("tools", "--json").stdout || "[]").map(({ name, params }) => ({
    name,
    arguments: Object.fromEntries(params.filter((it) => it.type in sample).map((it) => [it.name, sample[it.type]])),
  }));
}

const wanted = JSON.parse(MCP_CONFORMANCE_CONTEXT ?? "{}").toolCalls ?? calls();
const done = ilo("@c jpar args[0]{print (tool-call c.name c.arguments).text??'failed'}", JSON.stringify(wanted));
console.log(done.stdout + done.stderr);
process.exit(done.status);
