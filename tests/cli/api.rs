//! What only the API has: subscriptions, metrics, files, and the AS-i routes.

use serde_json::{Value, json};

use crate::support::http::{Subscription, send};
use crate::support::{Folder, PATIENT, TOKEN, assert_has, eventually, repository};

const MAIN: &str = "PROGRAM Main VAR a, b, i : DINT; bulk : ARRAY[1..50000] OF DINT; END_VAR
    a := a + 1; FOR i := 1 TO 50000 DO bulk[i] := 1000000 + a; END_FOR; b := -a; END_PROGRAM";

fn project() -> Folder {
    Folder::new(&[("p/takt.toml", PATIENT), ("p/main.st", MAIN)])
}

#[test]
fn subscribers_get_values_from_one_scan_and_a_stalled_one_holds_nobody_up() {
    let folder = project();
    let plc = folder.run("p");
    let _stalled = Subscription::open(&plc.url, TOKEN, &["Main.bulk"], 10);
    let mut subscription = Subscription::open(&plc.url, TOKEN, &["Main.a", "Main.b"], 10);
    let mut before = -1;
    for round in 0..150 {
        let message = subscription.receive().unwrap();
        let [a, b] = [0, 1].map(|index| message["values"][index]["value"].as_str().unwrap().parse::<i64>().unwrap());
        assert!(a == -b && a > before, "{message}");
        before = a;
        if round == 75 {
            plc.takt("deploy p").success();
        }
    }
    let error = Subscription::open(&plc.url, TOKEN, &["Main.c"], 10).receive().unwrap();
    assert!(error["error"].is_string(), "{error}");
    plc.call("POST /api/v1/read", &json!({ "paths": vec!["Main.bulk"; 6] })).json(400);
}

#[test]
fn metrics_and_health_show_the_cpu() {
    let folder = project();
    let plc = folder.run("p");
    eventually("a scan runs", || plc.numbers(["Main.a"]) != [0]);
    plc.takt("stop").success();
    let [scans] = plc.numbers(["Main.a"]);
    let count = format!("takt_task_latency_seconds_bucket{{task=\"Main\",le=\"+Inf\"}} {scans}\n");
    let runs = format!("takt_task_runs_total{{task=\"Main\"}} {scans}\n");
    assert_has(&plc.call("GET /metrics", &Value::Null).body, &["takt_running 0\n", &runs, &count]);
    assert_eq!(send(&plc.url, "GET /health", &[], b"").body, "ok\n");
}

#[test]
fn an_upload_takes_the_files_that_a_folder_would() {
    let folder = project();
    let plc = folder.run("p");
    let token = format!("Authorization: Bearer {TOKEN}");
    let save = |path: &str, text: &str| {
        send(&plc.url, &format!("PUT /api/v1/files/{path}"), &[&token], text.as_bytes()).status
    };
    assert_eq!([save("pump.txt", "FUNCTION_BLOCK Pump\nEND_FUNCTION_BLOCK\n"), save("tags.csv", "")], [204, 204]);
    assert_eq!([save("notes.txt", "Ask about the pump."), save("report.xml", "<testsuite/>")], [400, 400]);
}

#[test]
fn two_editors_do_not_overwrite_each_other() {
    let folder = project();
    let plc = folder.run("p");
    let token = format!("Authorization: Bearer {TOKEN}");
    let save =
        |condition: &str, text: &[u8]| send(&plc.url, "PUT /api/v1/files/main.st", &[&token, condition], text).status;
    let loaded = plc.call("GET /api/v1/files/main.st", &Value::Null);
    assert_eq!(loaded.body, MAIN);
    let unchanged = format!("If-Match: {}", loaded.header("etag").unwrap());
    assert_eq!(save(&unchanged, b"PROGRAM Main\n gr\xF6\xDFe := 1; END_PROGRAM"), 204);
    assert_eq!([save(&unchanged, b""), save("If-None-Match: *", b"")], [409, 409]);

    let problems = plc.call("POST /api/v1/check", &Value::Null).json(200);
    assert_eq!(problems[0]["line"], 2);
    assert_has(problems[0]["message"].as_str().unwrap(), &["größe"]);
    assert_eq!(plc.call("POST /api/v1/deploy", &Value::Null).json(422)["problems"], problems);
    plc.call("DELETE /api/v1/edits", &Value::Null).json(204);
    assert_eq!(plc.call("GET /api/v1/files/main.st", &Value::Null).body, MAIN);
}

#[test]
fn the_line_is_watched_commanded_and_disturbed() {
    let folder = Folder::new(&[]);
    folder.copy(&repository("tests/acceptance/cp343"), "p");
    folder.write("p/takt.toml", folder.read("p/takt.toml").replace("[plc]\n", PATIENT));
    let plc = folder.run("p");
    let command = |body: Value, status| plc.call("POST /api/v1/asi/256/command", &body).json(status);
    let simulate = |body: Value, status| plc.call("POST /api/v1/simulate", &body).json(status);
    let health = |index: usize| plc.get("asi")[0]["slaves"][index]["health"].clone();
    eventually("all are active", || plc.get("asi")[0]["las"] == json!(["1", "2", "5", "7", "17", "20", "5B"]));

    assert_eq!(
        command(json!({ "command": "write_parameter", "address": "2", "parameter": 5 }), 200)["bytes"],
        json!([5])
    );
    assert_eq!(command(json!({ "command": "raw", "bytes": [0x30] }), 200)["bytes"][0], 0x65);
    assert_eq!(command(json!({ "command": "raw", "bytes": [0x77] }), 200)["status"], 0x83F8);
    assert_has(&command(json!({ "command": "adopt" }), 409).to_string(), &["configuration mode"]);
    assert_has(&command(json!({ "command": "press_set" }), 409).to_string(), &["STOP"]);
    plc.call("POST /api/v1/asi/512/command", &json!({ "command": "adopt" })).json(404);

    simulate(json!({ "action": "set_inputs", "slave": "sensor", "bits": 6 }), 204);
    eventually("the input arrives", || plc.numbers(["%IB256"]) == [6]);
    simulate(json!({ "action": "unplug", "slave": "nobody" }), 400);
    simulate(json!({ "action": "unplug", "slave": "valve" }), 204);
    eventually("the valve is missing", || health(1) == "missing");
    assert_has(&plc.get("asi/256/monitor").to_string(), &["no response"]);
    simulate(json!({ "action": "plug", "slave": "spare" }), 204);
    eventually("the spare takes over", || plc.get("asi")[0]["devices"][7]["address"] == "2" && health(1) == "active");
    eventually("OB82 has had both", || plc.numbers(["Diag.calls"])[0] >= 2);
    simulate(json!({ "action": "power", "laddr": 256, "on": false }), 204);
    eventually("the status says why", || plc.takt("status").success().contains("the line has no power"));
    assert_has(&plc.get("audit").to_string(), &["unplug valve", "power at 256 off"]);
}
