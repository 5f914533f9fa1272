use super::*;
use crate::{Dialect, Role};

/// The analysis of `text`, and the place of its `|`.
fn at_cursor(text: &str, dialect: Dialect) -> (Analysis, FileId, u32) {
    let mut sources = Sources::default();
    let file = sources.add_text("test", &text.replace('|', ""), dialect, Role::Program);
    (analyse(sources, &Library::default(), &Options::default()), file, text.find('|').unwrap_or(0) as u32)
}

const DECLARATIONS: &str = "
TYPE Phase : (Idle, Busy); Tank : STRUCT level : REAL; phase : Phase; END_STRUCT; END_TYPE
VAR_GLOBAL tanks : ARRAY[1..2] OF Tank; END_VAR
NAMESPACE Tools FUNCTION Half : REAL VAR_INPUT whole : REAL; END_VAR Half := whole / 2.0; END_FUNCTION END_NAMESPACE
// Moves water.
FUNCTION_BLOCK Pump VAR_INPUT on : BOOL; END_VAR METHOD Prime END_METHOD END_FUNCTION_BLOCK
";

fn in_main(body: &str) -> (Analysis, FileId, u32) {
    let variables = "VAR pumps : ARRAY[0..1] OF Pump; p : POINTER TO Tank; i : INT; END_VAR";
    at_cursor(&format!("{DECLARATIONS}PROGRAM Main {variables}\n{body}\nEND_PROGRAM"), Dialect::St)
}

fn completions((analysis, file, offset): (Analysis, FileId, u32)) -> Vec<String> {
    analysis.completions(file, offset).into_iter().map(|completion| completion.label).collect()
}

#[test]
fn members_are_completed_in_broken_statements() {
    assert_eq!(completions(in_main("tanks[i + 1].|")), ["level", "phase"]);
    assert_eq!(completions(in_main("IF p^.le| THEN")), ["level", "phase"]);
    assert_eq!(completions(in_main("pumps[0].|")), ["on", "Prime"]);
    assert_eq!(completions(in_main("i := Phase.|")), ["Idle", "Busy"]);
    assert_eq!(completions(in_main("Tools.|")), ["Half"]);
    assert!(completions(in_main("// tanks[1].|")).is_empty());
    assert!(completions(in_main("nothing.|")).is_empty());
}

#[test]
fn parameters_come_first_then_the_nearest_names() {
    assert_eq!(completions(in_main("pumps[i](|"))[..4], ["on", "pumps", "p", "i"]);
    assert_eq!(completions(in_main("i := Tools.Half(|"))[0], "whole");
    let names = completions(in_main("i := t|"));
    assert!(
        ["tanks", "Tools", "Busy", "LIMIT"].iter().all(|name| names.iter().any(|found| found == name)),
        "{names:?}"
    );
}

#[test]
fn scl_names_are_completed() {
    let source = |body: &str| {
        let block = "DATA_BLOCK \"My data\" STRUCT count : INT; END_STRUCT BEGIN END_DATA_BLOCK";
        format!(
            "{block}\nFUNCTION F : VOID VAR_TEMP pair : STRUCT a : INT; END_STRUCT; END_VAR BEGIN\n{body}\nEND_FUNCTION"
        )
    };
    assert_eq!(completions(at_cursor(&source("\"My data\".|"), Dialect::Scl)), ["count"]);
    assert_eq!(completions(at_cursor(&source("#pair.|"), Dialect::Scl)), ["a"]);
    assert_eq!(completions(at_cursor(&source("#|"), Dialect::Scl))[0], "pair");
}

#[test]
fn names_lead_to_their_declarations() {
    let hover = |body| {
        let (analysis, file, offset) = in_main(body);
        analysis.hover(file, offset).unwrap().signature
    };
    assert_eq!(hover("p^.le|vel := 1.0;"), "level : REAL");
    assert_eq!(hover("ta|nks[1].phase := Busy;"), "VAR_GLOBAL tanks : ARRAY[1..2] OF Tank");
    assert_eq!(hover("tanks[1].phase := Bu|sy;"), "Busy");
    assert_eq!(hover("p^.level := Tools.Ha|lf(1.0);"), "FUNCTION Half : REAL\n  VAR_INPUT whole : REAL");
    assert_eq!(hover("pumps[0].Pr|ime();"), "METHOD Prime");
    let (analysis, file, offset) = in_main("|i := i + 1; tanks[i].level := 0.0;");
    assert_eq!(analysis.references(file, offset).len(), 4);
}

#[test]
fn live_values_have_paths_that_the_symbol_table_resolves() {
    let (analysis, file, _) = in_main("tanks[2].level := tanks[i].level; pumps[1](on := i.3); %QX0.1 := pumps[1].on;");
    let paths: Vec<String> = analysis
        .variables(file)
        .into_iter()
        .map(|found| found.block.map_or(found.path.clone(), |block| format!("{block}: {}", found.path)))
        .collect();
    let expected = [
        "Pump: on",
        "Main: p",
        "Main: i",
        "tanks[2].level",
        "Main: i",
        "Main: i",
        "Main: i.3",
        "%QX0.1",
        "Main: pumps[1].on",
    ];
    assert_eq!(paths, expected);
    assert_eq!(analysis.instances("pump"), ["Main.pumps[0]", "Main.pumps[1]"]);
    assert!(analysis.details().symbols.resolve("Main.i.3").is_ok());
}

#[test]
fn the_members_of_a_data_block_have_live_values() {
    let (analysis, file, _) =
        at_cursor("DATA_BLOCK \"My data\" STRUCT count : INT; END_STRUCT BEGIN END_DATA_BLOCK", Dialect::Scl);
    let paths: Vec<String> = analysis.variables(file).into_iter().map(|found| found.path).collect();
    assert_eq!(paths, ["\"My data\".count"]);
    assert!(analysis.details().symbols.resolve(&paths[0]).is_ok());
}
