import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";

const require = createRequire(import.meta.url);
const textmate = require("vscode-textmate");
const oniguruma = require("vscode-oniguruma");
const read = (path) => readFileSync(join(process.env.PROJECT, path), "utf8");

await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(read("editors/vscode/ilo.tmLanguage.json")),
}).loadGrammar("source.ilo");

/** Each line's tokens as [text, innermost scope], and how many rules are still open at the end. */
function tokenise(source) {
  let state = textmate.INITIAL;
  const lines = source.split("\n").map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens.map((it) => [line.slice(it.startIndex, it.endIndex), it.scopes.at(-1)]);
  });
  return { lines, open: state.depth - 1 };
}

const having = (source, scope) =>
  tokenise(source).lines.flat().filter(([, it]) => it.startsWith(scope)).map(([text]) => text);

const examples = readdirSync(join(process.env.PROJECT, "examples"), { recursive: true })
  .filter((name) => name.endsWith(".ilo"))
  .map((name) => [name, read(join("examples", name))]);
const blocks = [...read("SPEC.md").matchAll(/```ilo\n(.*?)```/gs)].map((it) => ["SPEC.md", it[1]]);

test("the examples close what they open, and only their comments are comments", () => {
  assert.ok(examples.length > 10 && blocks.length > 10);
  for (const [name, source] of [...examples, ...blocks]) {
    const { lines, open } = tokenise(source);
    assert.equal(open, 0, name);
    source.split("\n").forEach((line, at) => {
      const first = lines[at].find(([text]) => text.trim());
      const isComment = first?.[1].startsWith("comment") ?? false;
      assert.equal(isComment, /^\s*(--|#!)/.test(line), `${name}: ${line}`);
    });
  }
});

test("every keyword of the lexer has a colour", () => {
  const list = read("src/syntax/token.rs").match(/const KEYWORDS.*?\];/s)[0];
  for (const [, word] of list.matchAll(/"(\w+)"/g)) {
    assert.match(tokenise(`x;${word}`).lines[0].at(-1)[1], /^(keyword|constant)/, word);
  }
  assert.deepEqual(having("ret-code r.type nil-count", "keyword"), []);
});

test("a header has a name and types", () => {
  const header = "mean-of xs:L n k:t>n;/sum xs len xs";
  assert.deepEqual(having(header, "entity.name.function"), ["mean-of"]);
  assert.deepEqual(having(header, "support.type"), ["L", "n", "t", "n"]);
  assert.deepEqual(having("fib={n>n}\nx>3{1}\nprint a", "entity.name.function"), ["fib"]);
});

test("a slot is code, and may hold quotes", () => {
  const source = `print "a {join xs ", "} {n+1:>8.2f} {{ {2,5} \\n" '\\d{x}' -- "done`;
  assert.deepEqual(having(source, "variable"), ["print", "join", "xs", "n"]);
  assert.deepEqual(having(source, "constant"), ["1", ":>8.2f", "{{", "\\n"]);
  assert.deepEqual(having(source, "comment"), ['-- "done']);
  assert.equal(tokenise('f>t;"{"').open, 0);
});

test("a range is no fraction", () => {
  assert.deepEqual(having("@i 0..=10{x2+1.5e3+0xFF}", "constant.numeric"), ["0", "10", "1.5e3", "0xFF"]);
});
