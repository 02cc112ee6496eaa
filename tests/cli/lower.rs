//! `nestc lower`, and the paper's machines as programs.

use std::fs;

use serde_json::Value;

use crate::{Folder, nestc, nestc_with_input};

const A_BEFORE_B: &str = "tests/cases/rewrites/a-before-b.nest";
const DOUBLING: &str = "tests/cases/rewrites/doubling.nest";
/// Letters that mean something in each of the formats.
const AWKWARD: &str = r#"automaton {
    initial p weight 2; final q;
    p -> p on re"."; p -> q on '"'; p -> q on re"[\\&\n]" weight 3; q -> q on re"[^é]";
}"#;

/// A printed bimachine, evaluated by the paper's definition with none of nestc's code.
struct Printed(Value);

fn number(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

impl Printed {
    fn class(&self, letter: char) -> usize {
        let holds = |range: &Value| (number(&range[0])..=number(&range[1])).contains(&(letter as usize));
        let mut classes = self.0["letters"].as_array().unwrap().iter();
        classes.position(|class| class["ranges"].as_array().unwrap().iter().any(holds)).unwrap()
    }

    fn image(&self, word: &[usize]) -> usize {
        let monoid = &self.0["monoid"];
        let times =
            |x, &class: &usize| number(&monoid["table"][x][number(&self.0["letters"][class]["image"])]);
        word.iter().fold(number(&monoid["identity"]), times)
    }

    fn rules(&self, machine: usize) -> &[Value] {
        self.0["machines"][machine].as_array().unwrap()
    }

    fn run(&self, machine: usize, word: &[usize]) -> u64 {
        let term = |at: usize| {
            let context = [self.image(&word[..at]), word[at], self.image(&word[at + 1..])];
            let applies =
                |rule: &&Value| ["left", "letter", "right"].map(|key| number(&rule[key])) == context;
            let rule = self.rules(machine).iter().find(applies)?;
            Some(match rule.get("call") {
                None => rule["emit"].as_str().unwrap().parse().unwrap(),
                Some(callee) if self.0["kind"] == "blind" => self.run(number(callee), word),
                Some(callee) => self.run(number(callee), &word[..=at]),
            })
        };
        (0..word.len()).filter_map(term).sum()
    }

    fn value(&self, word: &str) -> String {
        if word.is_empty() {
            return self.0["empty"].as_str().unwrap().into();
        }
        let word: Vec<_> = word.chars().map(|letter| self.class(letter)).collect();
        self.run(number(&self.0["main"]), &word).to_string()
    }

    /// The empty word, and seeded words of up to twelve letters.
    fn words(&self) -> Vec<String> {
        let ends = self.0["letters"].as_array().unwrap().iter().map(|class| number(&class["ranges"][0][1]));
        let letters: Vec<char> = ends.map(|end| char::from_u32(end as u32).unwrap()).collect();
        let mut rng = fastrand::Rng::with_seed(1);
        (0..37).map(|n| (0..(n + 2) / 3).map(|_| rng.choice(&letters).unwrap()).collect()).collect()
    }

    fn depth(&self, machine: usize) -> usize {
        let callees = self.rules(machine).iter().filter_map(|rule| rule.get("call")).map(number);
        let callees: std::collections::BTreeSet<_> = callees.collect();
        1 + callees.into_iter().map(|callee| self.depth(callee)).max().unwrap_or(0)
    }
}

/// Checks what `command` prints for each rewrite of polynomial growth against the naive evaluator.
fn check_rewrites(command: &str, form: &str, kind_if_blind: &str) {
    let mut checked = 0;
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/rewrites")).unwrap() {
        let path = entry.unwrap().path().to_str().unwrap().to_owned();
        let source = fs::read_to_string(&path).unwrap();
        let degree = source.lines().find_map(|line| line.strip_prefix("// degree: ")?.parse::<usize>().ok());
        let Some(degree) = degree else { continue };
        let printed =
            Printed(serde_json::from_str(&nestc(&[command, &path, "--emit", form]).success()).unwrap());
        let kind = if source.contains("// blind: yes") { kind_if_blind } else { "marble" };
        assert_eq!(printed.0["kind"], kind, "{path}");
        let depths = [number(&printed.0["depth"]), printed.depth(number(&printed.0["main"]))];
        assert_eq!(depths, [degree.max(1); 2], "{path}");
        let words = printed.words();
        let values =
            nestc_with_input(&["run", &path, "--lines", "--engine", "naive"], words.join("\n")).success();
        let expected: Vec<_> = values.lines().collect();
        assert_eq!(words.iter().map(|word| printed.value(word)).collect::<Vec<_>>(), expected, "{path}");
        checked += 1;
    }
    assert!(checked > 15);
}

#[test]
fn the_marble_bimachines_of_the_rewrites_meet_the_papers_definition() {
    check_rewrites("lower", "json", "marble");
}

#[test]
fn the_optimized_bimachines_of_the_rewrites_meet_the_papers_definition() {
    check_rewrites("optimize", "bimachine", "blind");
}

#[test]
fn each_form_of_a_program_with_awkward_letters() {
    let forms = ["marble", "automaton", "dot", "json", "sage", "daut"];
    let printed = forms
        .map(|form| format!("--emit {form}\n{}", nestc(&["lower", "-e", AWKWARD, "--emit", form]).success()));
    insta::assert_snapshot!(printed.join("\n"));
}

#[test]
fn a_small_alphabet_is_written_letter_by_letter() {
    let daut =
        nestc(&["lower", "-e", "5 * star(2 * 'a' + re\"[bc]\")", "--alphabet", "abc", "--emit", "daut"])
            .success();
    assert_eq!(daut, "context = lal_char(abc), z\n$ -> 0 <5>\n0 -> 0 <2>a, b, c\n0 -> $\n");
}

#[test]
fn what_is_printed_reads_back_as_an_equal_program() {
    let folder = Folder::default();
    let sources = [
        format!("emit {AWKWARD};"),
        "emit 0;".into(),
        "alphabet \"ab\"; emit 3 * \"\" + len ^ 3 / 2;".into(),
    ];
    for source in sources {
        let source = folder.file("source.nest", source);
        for (form, name) in
            [("marble", "marble.nest"), ("automaton", "automaton.nest"), ("json", "marble.json")]
        {
            let printed = folder.file(name, nestc(&["lower", &source, "--emit", form]).success());
            nestc(&["equiv", &source, &printed]).success();
        }
    }
}

#[test]
fn an_exponential_function_has_an_automaton_but_no_bimachine() {
    for form in ["marble", "json"] {
        assert!(nestc(&["lower", DOUBLING, "--emit", form]).failure(2).contains("grows exponentially"));
    }
    for form in ["automaton", "dot", "sage", "daut"] {
        assert!(!nestc(&["lower", DOUBLING, "--emit", form]).success().is_empty());
    }
}

#[test]
fn a_monoid_too_large_to_list_is_a_limit_that_the_layers_do_not_reach() {
    let program = "tests/cases/problems/substrings-divisible-by-last-digit.nest";
    let refusal = nestc(&["lower", program, "--emit", "json", "--max-memory", "100"]).failure(3);
    assert!(refusal.contains("listing the monoid") && refusal.contains("--max-memory"), "{refusal}");
    assert!(nestc(&["lower", program, "--emit", "marble"]).success().contains("// Layer 2"));
}

#[test]
fn every_command_takes_each_of_the_papers_machines() {
    let folder = Folder::default();
    let blind =
        fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/bimachines/a-before-b.json"));
    let blind = folder.file("blind.json", blind.unwrap().replace("marble", "blind"));
    let machines = [
        ("examples/bimachines/a-before-b.json", r#"count("a") . "b" . 1"#, "7\n", false),
        (&blind, r#"count("a") * count("b")"#, "10\n", true),
        ("examples/bimachines/other-a.json", r#"2 * (count("a") . "a" . 1)"#, "20\n", true),
        ("examples/transducers/a-times-b.nest", r#"count("a") * count("b")"#, "10\n", true),
        ("examples/transducers/two-powers.nest", r#"count("a") + 2 * count(re"aa+")"#, "13\n", false),
    ];
    for (machine, series, value, is_blind) in machines {
        assert_eq!(nestc(&["run", machine, "--word", "aabaaab"]).success(), value, "{machine}");
        assert_eq!(nestc(&["run", machine, "--word", "aabaaab", "--engine", "naive"]).success(), value);
        nestc_with_input(&["equiv", machine, "-"], format!("emit {series};")).success();
        let analysis: Value =
            serde_json::from_str(&nestc(&["analyze", machine, "--json"]).success()).unwrap();
        assert_eq!(
            (number(&analysis["degree"]), &analysis["blind"]),
            (2, &Value::Bool(is_blind)),
            "{machine}"
        );
        nestc_with_input(&["equiv", machine, "-"], nestc(&["optimize", machine]).success()).success();
    }
}

#[test]
fn a_malformed_bimachine_is_an_error_that_names_the_file_and_the_place() {
    let folder = Folder::default();
    let text = nestc(&["lower", A_BEFORE_B, "--emit", "json"]).success();
    let file = folder.file("wrong.json", text.replace(r#""call": 1"#, r#""call": 7"#));
    let error = nestc(&["run", &file, "--word", "ab"]).failure(2);
    assert!(
        error.contains("wrong.json") && error.contains("machines[0][0].call: 7 is out of range"),
        "{error}"
    );
}
