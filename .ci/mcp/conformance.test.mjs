// The official conformance suite against `--mcp` and `ilo mcp --http`. docs/tools.md names what is left out.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { after, test } from "node:test";

const { ILO } = process.env;
const SUITE = ["--import", "./node20.mjs", "node_modules/@modelcontextprotocol/conformance/dist/index.js"];
const [OLD, NEW] = ["2025-11-25", "2026-07-28"];

const CLIENT = {
  [OLD]: ["initialize", "tools_call", "sse-retry"],
  [NEW]: [
    "tools_call", "request-metadata", "sep-2322-client-request-state", "http-standard-headers",
    "http-custom-headers", "http-invalid-tool-headers", "json-schema-ref-no-deref",
  ],
};

const EITHER = ["tools-list", "server-sse-multiple-streams", "dns-rebinding-protection"];
const SERVER = {
  [OLD]: [...EITHER, "server-initialize", "server-session-lifecycle", "ping"],
  [NEW]: [...EITHER, "server-stateless", "caching", "http-header-validation", "input-required-result-unsupported-methods"],
};

// These scenarios call tools of fixed names, so a proxy turns each such call into a `run` of a program.
const CALLS = ["simple-text", "image", "audio", "error", "with-progress"].map((name) => `tools-call-${name}`);
const RENAMED = {
  [OLD]: [...CALLS, "tools-call-elicitation"],
  [NEW]: [...CALLS, "input-required-result-result-type", "input-required-result-tampered-state"],
};
const PROGRAMS = {
  test_simple_text: '"hello"',
  test_image_content: '{type:"image",mimeType:"image/png",data:"AAAA"}',
  test_audio_content: '{type:"audio",mimeType:"audio/wav",data:"AAAA"}',
  test_error_handling: 'num "x"',
  test_tool_with_progress: 'sleep 2500;"done"',
  test_elicitation: 'ilo-run "1"',
  test_input_required_result_elicitation: 'ilo-run "1"',
  test_input_required_result_tampered_state: 'ilo-run "1"',
};

function scenarios(versions, side, ...target) {
  for (const [version, names] of Object.entries(versions)) {
    for (const name of names) {
      const flags = ["--scenario", name, "--spec-version", version, "--expected-failures", "not-offered.yml"];
      test(`${side} ${version} ${name}`, (_, done) => {
        execFile(process.execPath, [...SUITE, side, ...target, ...flags], (error, out, err) => done(error && new Error(out + err)));
      });
    }
  }
}

writeFileSync("inner.json", JSON.stringify({ mcpServers: { ilo: { command: ILO, args: ["mcp"] } } }));
const ilo = spawn(ILO, ["mcp", "--http", "127.0.0.1:0", "--mcp", "inner.json", "--confirm-tools"], { stdio: ["ignore", "ignore", "pipe"] });
const [announcement] = await once(createInterface(ilo.stderr), "line");
const url = announcement.split(" ").at(-1);

const proxy = createServer(async (incoming, outgoing) => {
  let body = await text(incoming);
  const { method, headers } = incoming;
  const message = JSON.parse(body || "{}");
  const program = PROGRAMS[message.params?.name];
  if (program) {
    Object.assign(message.params, { name: "run", arguments: { program } });
    body = JSON.stringify(message);
    Object.assign(headers, { "content-length": Buffer.byteLength(body) }, headers["mcp-name"] && { "mcp-name": "run" });
  }
  const relay = (reply) => reply.on("error", () => outgoing.end()).pipe(outgoing.writeHead(reply.statusCode, reply.headers));
  request(url, { method, headers }, relay).on("error", () => outgoing.end()).end(body);
}).listen(0, "127.0.0.1");
await once(proxy, "listening");

after(() => {
  ilo.kill();
  proxy.close().closeAllConnections();
});

scenarios(CLIENT, "client", "--command", `${process.execPath} client.mjs`);
scenarios(SERVER, "server", "--url", url);
scenarios(RENAMED, "server", "--url", `http://127.0.0.1:${proxy.address().port}/mcp`);
