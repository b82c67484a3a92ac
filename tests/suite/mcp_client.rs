//! `--mcp`: servers that are children, and servers on loopback.

use serde_json::{Value as Json, json};

use crate::server::{Request, Server, reply};
use crate::support::{Folder, ILO, Ran, finish, project};

/// The settings that start the test server with these quirks.
pub fn server(quirks: &[&str]) -> Json {
    let script = project("tests/suite/shop_server.py");
    let args = [&[script.to_str().unwrap()], quirks].concat();
    json!({"command": "python3", "args": args})
}

pub fn folder_with(servers: Json) -> Folder {
    let folder = Folder::new();
    folder.write("mcp.json", json!({"mcpServers": servers}).to_string());
    folder
}

fn shop() -> Folder {
    folder_with(json!({"shop": server(&[])}))
}

fn run(folder: &Folder, program: &str) -> Ran {
    folder.ilo(&["--mcp", "mcp.json", "--text", "--no-hints", program])
}

fn prints(program: &str) -> String {
    let ran = run(&shop(), program);
    assert_eq!((ran.status, ran.err.as_str()), (Some(0), ""), "{program}");
    ran.out
}

#[test]
fn every_page_of_tools_is_listed_with_signatures() {
    let expected = r#"echo message:t>R _ t -- Say it back
find-orders city-name:t [max-rows:n] [type:t]>R _ t -- Find "orders" by {city}
get-stock sku:t>R {inStock:n} t -- Units in stock
meet id:n>R _ t -- Wait for three other calls
misbehave how:t>R _ t -- Go wrong
shop-sum a:n b:n>R _ t -- Add two numbers
status [verbose:b]>R _ t -- What it was asked
"#;
    assert_eq!(shop().ilo(&["tools", "--mcp", "mcp.json"]).out, expected);
}

#[test]
fn tools_are_searched_and_shown_in_other_forms() {
    let tools = |flags: &[&str]| shop().ilo(&[&["tools", "--mcp", "mcp.json"], flags].concat());
    let found: Json = serde_json::from_str(&tools(&["--json", "ORDERS", "rows"]).out).unwrap();
    let params = [("city-name", "t"), ("max-rows", "O n"), ("type", "O t")];
    let expected = json!([{
        "name": "find-orders", "source": "mcp", "description": "Find \"orders\"\nby {city}",
        "params": params.map(|(name, kind)| json!({"name": name, "type": kind})), "return": "R _ t",
    }]);
    assert_eq!(found, expected);
    assert_eq!(tools(&["--full", "echo"]).out, "echo message:t>R _ t -- Say it back. Exactly.\n");
    assert_eq!(
        tools(&["--graph", "stock"]).out,
        "get-stock.inStock:n -> meet.id shop-sum.a shop-sum.b\n"
    );
    assert_eq!(tools(&["zebra"]).status, Some(1));
    let declared = tools(&["--ilo"]).out + r#"jdmp find-orders("York", type:"a")"#;
    assert_eq!(prints(&declared), "{\"city_name\":\"York\",\"type\":\"a\"}\n");
}

#[test]
fn required_parameters_go_by_position_and_optional_ones_by_label() {
    let script = r#"n=2
print jdmp find-orders "York"
print jdmp find-orders "York" type:"a" max-rows:n
print jdmp find-orders(city-name:"York", max-rows:1+1)
print [jdmp find-orders max-rows:3 "York", jdmp status, jdmp status verbose:true]
print jdmp("York">>find-orders max-rows:4)
print join(map echo ["a","b"], "+")
shop-sum (get-stock "nut").inStock len echo "abc""#;
    let expected = r#"{"city_name":"York"}
{"city_name":"York","maxRows":2,"type":"a"}
{"city_name":"York","maxRows":2}
[{"city_name":"York","maxRows":3}, {}, {"verbose":true}]
{"city_name":"York","maxRows":4}
a+b
10
"#;
    assert_eq!(prints(script), expected);
    assert_eq!(prints("b=true\nstatus verbose:b"), "json {verbose: true}\n");
    assert_eq!(prints(r#"main>R n t;r=find-orders! "York" max-rows:5;~r.maxRows"#), "5\n");
}

#[test]
fn calls_are_verified_before_any_is_made() {
    for (call, complaint) in [
        ("echo 5", "ILO-T007"),
        (r#"find-orders "York" max-rows:"5""#, "ILO-T007"),
        ("find-orders(max-rows:5)", "`find-orders` is given no `city-name`"),
        (r#"find-orders("York", max-row:5)"#, "did you mean `max-rows`?"),
        (r#"find-orders "York" max-row:5"#, "did you mean `max-rows`?"),
        (r#"get-stok "nut""#, "did you mean `get-stock`?"),
    ] {
        let ran = run(&shop(), &format!("print 1;{call}"));
        assert!(
            ran.status == Some(2) && ran.out.is_empty() && ran.err.contains(complaint),
            "{ran:#?}"
        );
    }
}

#[test]
fn a_declaration_makes_a_tool_more_precise_and_a_function_hides_it() {
    let program = r#"type stock{in-stock:n}
tool get-stock"" code:t>R stock t
tool shop-sum"" a:n b:n>R n t
echo x:n>n;*x 2
print get-stock "bolt";echo shop-sum 1 2"#;
    assert_eq!(prints(program), "stock {in-stock: 2}\n6\n");
}

#[test]
fn content_is_text_unless_it_holds_something_else() {
    let program = r#"[kind echo "12", misbehave "ramble", (misbehave "picture")[0].mimeType]"#;
    assert_eq!(prints(program), "text\none\ntwo\nimage/png\n");
}

#[test]
fn every_failure_is_an_err() {
    let mut settings = server(&[]);
    settings["env"] = json!({"TOKEN": "${SECRET}"});
    let folder = folder_with(json!({"shop": settings}));
    for (call, complaint) in [
        (r#"misbehave "fail""#, "no such thing"),
        (r#"misbehave "refuse""#, "bad request"),
        (r#"misbehave "garble""#, "reply is malformed"),
        (r#"misbehave "nest""#, "nests too deeply"),
        (r#"get-stock "tea""#, "`inStock` in the reply should be a number"),
        (r#"misbehave "die""#, "out of cheese ***"),
        ("misbehave \"hang\"\ntool misbehave\"\" how:t>R _ t timeout:0.1", "timed out after 0.1 s"),
    ] {
        let mut command = folder.command(&["--mcp", "mcp.json", &format!("main>R _ t;{call}")]);
        let ran = finish(command.env("SECRET", "hunter22"), "");
        assert!(
            ran.status == Some(1) && ran.err.starts_with('^') && ran.err.contains(complaint),
            "{ran:#?}"
        );
    }
}

#[test]
fn a_server_that_died_is_started_again() {
    assert_eq!(prints(r#"print misbehave "die"??"gone";echo "again""#), "gone\nagain\n");
}

#[test]
fn par_map_overlaps_calls() {
    assert_eq!(prints("par-map{(meet _).id}[1,2,3,4] 4"), "~1\n~2\n~3\n~4\n");
}

#[test]
fn the_sandbox_and_limits_hold_for_tools() {
    let under = |flag, program| shop().ilo(&["--mcp", "mcp.json", flag, program]);
    let denied = under("--allow-tools=echo", r#"print echo "a";status??0"#);
    assert!(denied.out == "a\n" && denied.err.contains("--allow-tools=status"), "{denied:#?}");
    assert!(under("--max-runtime=0.2", r#"misbehave "hang"??0"#).err.contains("ILO-R016"));
    let bulky = under("--max-memory=2M", r#"s="x"*100000;sum map{len echo(s+str _)}range 0 40"#);
    assert_eq!(bulky.out, "4000070\n", "{bulky:#?}");
    let effects = shop().ilo(&["check", "--effects", "--mcp", "mcp.json", r#"echo "a""#]);
    assert!(effects.out.ends_with("flags: --allow-tools=echo\n"), "{effects:#?}");
}

#[test]
fn tools_of_two_servers_keep_apart() {
    let folder = folder_with(
        json!({"a": server(&[]), "Big Shop": server(&[]), "c": {"command": "-", "disabled": true}}),
    );
    assert_eq!(run(&folder, r#"a-echo "x"+big-shop-echo "y""#).out, "xy\n");
}

#[test]
fn a_server_that_does_not_start_is_named() {
    let mut mute = server(&["mute"]);
    mute["startup_timeout_secs"] = json!(0.2);
    for (settings, complaint) in [
        (server(&["broken"]), "no licence key"),
        (mute, "no tools within 0.2 s"),
        (json!({"command": "no-such-program"}), "cannot run \"no-such-program\""),
        (json!({"command": "x", "args": "y"}), "`args` must be an array"),
        (json!({"command": "x", "env": {"A": "${UNSET}"}}), "UNSET is not set"),
        (json!({}), "`command` or `url`"),
    ] {
        let ran = run(&folder_with(json!({"shop": settings})), "1");
        assert!(
            ran.status == Some(1) && ran.err.contains("`shop`") && ran.err.contains(complaint),
            "{ran:#?}"
        );
    }
}

#[test]
fn a_configuration_may_list_ilo_itself() {
    let folder =
        folder_with(json!({"ilo": {"command": ILO, "args": ["mcp", "--mcp", "mcp.json"]}}));
    assert_eq!(run(&folder, r#"ilo-run "6*7""#).out, "42\n");
}

#[cfg(target_os = "linux")]
#[test]
fn servers_end_when_ilo_does_however_it_ends() {
    use std::io::{BufRead, BufReader};

    let folder = folder_with(json!({"shop": server(&["stubborn"])}));
    assert_eq!(run(&folder, r#"echo "a""#).out, "a\n");
    crate::support::wait_until_gone(&folder.read("pid").unwrap());
    let mut command = folder.command(&["--mcp", "mcp.json", r#"print 1;misbehave "hang""#]);
    let mut ilo = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
    BufReader::new(ilo.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    ilo.kill().and_then(|()| ilo.wait()).unwrap();
    crate::support::wait_until_gone(&folder.read("pid").unwrap());
}

/// A server with one tool, `twice`, which answers in an event stream and is down for the number 0.
fn streamable(request: &Request) -> Vec<u8> {
    let message: Json = serde_json::from_str(&request.body).unwrap_or_default();
    let result =
        |result| json!({"jsonrpc": "2.0", "id": message["id"], "result": result}).to_string();
    let as_json =
        |body| reply(200, &["content-type: application/json", "mcp-session-id: s1"], result(body));
    let number = message["params"]["arguments"]["x"].as_i64();
    match (message["method"].as_str(), number) {
        (Some("initialize"), _) => as_json(json!({
            "protocolVersion": "2025-06-18", "capabilities": {"tools": {}},
            "serverInfo": {"name": "test", "version": "1"},
        })),
        (Some("tools/list"), _) => {
            let schema = json!({"properties": {"x": {"type": "integer"}}, "required": ["x"]});
            as_json(json!({"tools": [{"name": "twice", "inputSchema": schema}]}))
        }
        (_, Some(0)) => {
            reply(503, &[], format!("down, {}", request.header("authorization").unwrap()))
        }
        (_, Some(-1)) => reply(200, &["content-type: text/event-stream"], ": and then nothing\n\n"),
        (_, Some(x)) => {
            let data = result(json!({"content": [], "structuredContent": {"y": 2 * x}}));
            reply(
                200,
                &["content-type: text/event-stream"],
                format!(": hello\r\n\r\ndata: {data}\r\n\r\n"),
            )
        }
        _ => reply(202, &[], ""),
    }
}

#[test]
fn a_server_may_be_at_a_url() {
    let server = Server::new(streamable);
    let settings = json!({"url": server.url("/mcp"), "headers": {"Authorization": "Bearer hunter22"}, "retries": 1});
    let folder = folder_with(json!({"web": settings}));
    assert_eq!(run(&folder, "(twice 21).y").out, "42\n");
    let requests = server.requests();
    assert!(
        requests.iter().all(|request| request.header("authorization") == Some("Bearer hunter22"))
    );
    assert!(requests[1..].iter().all(|request| request.header("mcp-session-id") == Some("s1")));
    assert_eq!(run(&folder, "main>R _ t;twice 0").err, "^HTTP 503: down, Bearer ***\n");
    assert_eq!(
        server.requests().iter().filter(|request| request.body.contains(r#""x":0"#)).count(),
        2
    );
    let cut_short = run(&folder, "main>R _ t;twice -1");
    assert!(
        cut_short.err.starts_with('^') && !cut_short.err.contains("timed out"),
        "{cut_short:#?}"
    );
}
