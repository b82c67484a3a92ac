#!/usr/bin/env python3
"""Counts the o200k tokens of tool-chaining jobs done through `ilo mcp`, and by calling the tools directly.

Each text of a conversation counts once: the job, what the client loads,
and every call with its reply. The direct side makes just the calls that the program made, and reads each
reply once, as compact JSON. The ilo side first asks `help` for any tool whose signature it has not loaded.

Needs the Python package tiktoken; the vocabulary is the one that cargo fetched for the tests.
Exits 1 if ilo takes over 0.3 of the tokens for all the jobs in one conversation, or more than direct calls
for a job of three calls or more on its own.
"""

import argparse
import base64
import json
import re
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable
from pathlib import Path

import tiktoken
from company import SERVERS, Json

HERE = Path(__file__).resolve().parent
TARGET = 0.3


def token_counter() -> Callable[[str], int]:
    metadata = subprocess.run(["cargo", "metadata", "--format-version=1"], cwd=HERE, check=True, capture_output=True)
    [package] = [it for it in json.loads(metadata.stdout)["packages"] if it["name"] == "tiktoken-rs"]
    crate = Path(package["manifest_path"]).parent
    lines = (crate / "assets/o200k_base.tiktoken").read_text().splitlines()
    ranks = {base64.b64decode(token): int(rank) for token, rank in map(str.split, lines)}
    source = (crate / "src/tiktoken_ext/openai_public.rs").read_text()
    pattern = source.split("O200K_BASE_PAT_STR: &str")[1].split(");")[0]
    splitter = "|".join(re.findall(r'r#"(.*)"#', pattern))
    encoding = tiktoken.Encoding("o200k", pat_str=splitter, mergeable_ranks=ranks, special_tokens={})
    return lambda text: len(encoding.encode_ordinary(text))


def compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False)


def configure(folder: Path) -> list[str]:
    """The flags of an `ilo mcp` in front of the company, which logs to `calls` in the folder."""
    log = folder / "calls"
    log.touch()
    entries = {name: {"command": sys.executable, "args": [str(HERE / "company.py"), name, str(log)]} for name in SERVERS}
    (folder / "mcp.json").write_text(compact({"mcpServers": entries}))
    return ["--strict", "--mcp", str(folder / "mcp.json")]


def ask(ilo: str, flags: list[str], *requests: tuple[str, Json]) -> list[Json]:
    lines = [compact({"id": at, "method": method, "params": params}) for at, (method, params) in enumerate(requests)]
    done = subprocess.run([ilo, "mcp", *flags], input="\n".join(lines), text=True, capture_output=True, check=True)
    return [response["result"] for response in sorted(map(json.loads, done.stdout.splitlines()), key=lambda it: it["id"])]


def conversations(ilo: str, job: Json) -> tuple[list[str], list[str], int]:
    """The texts of the job through ilo and done directly, and the number of its calls."""
    with tempfile.TemporaryDirectory() as name:
        flags = configure(Path(name))
        steps: list[Json] = [{"name": "run", "arguments": {"program": job["program"]}}]
        hello, listing, *results = ask(ilo, flags, ("initialize", {}), ("tools/list", {}), ("tools/call", steps[0]))
        calls = [json.loads(line) for line in (Path(name) / "calls").read_text().splitlines()]
        named_only = listing["tools"][0]["description"].partition("signatures of ")[2].split()
        if unseen := sorted({call["name"].replace("_", "-") for call in calls} & set(named_only)):
            steps.append({"name": "help", "arguments": {"topic": " ".join(unseen)}})
            results += ask(ilo, flags, ("tools/call", steps[1]))
    replies = [result["content"][0]["text"] for result in results]
    if any(result["isError"] for result in results):
        sys.exit(f"{job['name']}: {replies}")
    # Clients seldom show a model the schemas of replies, so the direct side does not pay for them.
    tools = [{key: tool.listed()[key] for key in ("name", "description", "inputSchema")} for it in SERVERS.values() for tool in it]
    direct = [text for call in calls for text in (call["name"] + compact(call["arguments"]), call["reply"])]
    through = [step["name"] + compact(step["arguments"]) for step in steps] + replies
    return [hello["instructions"] + compact(listing["tools"]), job["text"], *through], [compact(tools), job["text"], *direct], len(calls)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--ilo", default="target/release/ilo")
    ilo, count = parser.parse_args().ilo, token_counter()
    rows = []
    for job in tomllib.loads((HERE / "jobs.toml").read_text())["job"]:
        through, direct, calls = conversations(ilo, job)
        rows.append((job["name"], calls, sum(map(count, through)), sum(map(count, direct))))
    loaded, listed, again = count(through[0]), count(direct[0]), len(rows) - 1
    calls, ours, theirs = (sum(column) for column in list(zip(*rows))[1:])
    together = ("all, in one conversation", calls, ours - again * loaded, theirs - again * listed)
    print("| job | calls | ilo | direct | ratio |\n| --- | ---: | ---: | ---: | ---: |")
    for name, made, through_ilo, directly in [*rows, ("all, each on its own", calls, ours, theirs), together]:
        print(f"| {name} | {made} | {through_ilo} | {directly} | {through_ilo / directly:.2f} |")
    print(f"\nLoaded at the start: {loaded} tokens for ilo, and {listed} for the tools themselves.")
    return int(together[2] > TARGET * together[3] or any(made >= 3 and cost > direct for _, made, cost, direct in rows))


if __name__ == "__main__":
    sys.exit(main())
