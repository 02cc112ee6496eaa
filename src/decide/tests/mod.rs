mod survey;

use dashu_int::UBig;
use dashu_ratio::RBig;
use itertools::Itertools;

use super::component::{Loops, judge};
use super::graph::Vertex;
use super::*;
use crate::automata::{Function, Symbol};

use crate::engine::Stream;

use crate::linear::{Representation, Vector};
use crate::lower::{Lowering, flatten};
use crate::testing::random::Random;
use crate::testing::{budget, cases, function, program};

/// By the engine, which shares no code with the decision.
fn run(function: &Function, word: impl IntoIterator<Item = Symbol>) -> UBig {
    let mut stream = Stream::new(function, None);
    stream.feed(&function.alphabet.spell(&word.into_iter().collect_vec())).unwrap();
    stream.finish()
}

fn check_witness(function: &Function, witness: &Witness) {
    let [left, right] = &witness.sides;
    assert!([&left.x, &left.y, &right.x, &right.y].into_iter().flatten().all(|&count| count >= 3));
    assert!((0..witness.pattern.pumps.len()).all(|i| left.x[i] + left.y[i] == right.x[i] + right.y[i]));
    assert_eq!([0, 1].map(|side| run(function, witness.word(side))), witness.values);
    assert_ne!(witness.values[0], witness.values[1]);
    if witness.word(0).count() < 200 {
        let larger = Witness { omega: 6 * witness.omega, ..witness.clone() };
        assert_ne!(run(function, larger.word(0)), run(function, larger.word(1)), "{larger:?}");
    }
}

/// That the graph's components are good, and that it gives the values along at most one path.
fn check_graph(function: &Function, graph: &Graph) {
    let components = graph.components();
    for number in components.cyclic() {
        assert!(matches!(judge(&graph.inside(components.members(number)), &budget()), Ok(Loops::Good)));
    }
    let mut rng = fastrand::Rng::with_seed(0);
    for length in 0..20 {
        let word = (0..length).map(|_| rng.u32(function.alphabet.symbols())).collect_vec();
        let mut paths: Vec<(Vertex, Vector)> = graph.vertices().zip(graph.initial.clone()).collect();
        paths.retain(|(_, vector)| !vector.is_zero());
        for &symbol in &word {
            let steps = |(vertex, vector): (Vertex, Vector)| {
                let edges = graph.edges[vertex as usize].iter().filter(move |edge| edge.symbol == symbol);
                edges.map(move |edge| (edge.target, vector.times(&edge.matrix)))
            };
            paths = paths.into_iter().flat_map(steps).collect();
        }
        paths.retain(|&(vertex, _)| !graph.finals[vertex as usize].is_zero());
        let value = paths.iter().at_most_one().expect("the graph is unambiguous");
        let value = value.map_or(RBig::ZERO, |(vertex, vector)| vector.dot(&graph.finals[*vertex as usize]));
        assert_eq!(value, function.automaton.value(word).into());
    }
}

fn check_analysis(function: &Function, analysis: &Analysis) {
    match analysis {
        Analysis::Blind { .. } => {}
        Analysis::NotBlind { witness, .. } => check_witness(function, witness),
        Analysis::Exponential(doubling) => {
            assert!((0..8).all(|n| run(function, doubling.word(n)) >= UBig::ONE << n));
        }
    }
}

/// The verdict of the refinement alone, with no shortcut and no search.
fn checked_refinement(function: &Function, budget: &Budget) -> Bounded<bool> {
    let series = Representation::of(&function.automaton, function.alphabet.len(), budget)?.minimal(budget)?;
    let verdict = refine(&series, budget)?;
    match &verdict {
        Verdict::Blind(graph) => check_graph(function, graph),
        Verdict::NotBlind(pattern) => {
            check_witness(function, &Witness::new(&function.automaton, &series, pattern.clone(), budget)?);
        }
    }
    Ok(matches!(verdict, Verdict::Blind(_)))
}

/// The degree, and whether the function is blind.
fn classify(source: &str) -> (Option<usize>, bool) {
    let function = function(source);
    let analysis = analyze(&function, &budget()).unwrap_or_else(|stop| panic!("{source}\n{stop}"));
    check_analysis(&function, &analysis);
    (analysis.degree(), analysis.is_blind())
}

#[test]
fn every_case_has_its_degree_and_verdict() {
    for case in cases::all() {
        assert_eq!(classify(&case.source), (case.degree, case.blind), "{}", case.name);
    }
}

#[test]
fn the_refinement_needs_no_search() {
    for case in cases::rewrites().into_iter().chain(cases::corpus()).filter(|case| case.degree.is_some()) {
        assert_eq!(checked_refinement(&function(&case.source), &budget()), Ok(case.blind), "{}", case.name);
    }
}

#[test]
fn disguised_products_are_blind_until_a_before_b_is_added() {
    for seed in 0..120 {
        let mut random = Random::new(seed, 1 + seed as usize % 2);
        let body = random.disguised();
        assert!(classify(&random.declared(&body)).1, "{body}");
        let ordered =
            format!("{body} for i {{ for j in i.. {{ if w[i] == 'a' && w[j] == 'b' {{ emit 1; }} }} }}");
        assert!(!classify(&random.declared(&ordered)).1, "{body}");
    }
}

#[test]
fn over_one_letter_polynomial_growth_is_blind() {
    for seed in 0..200 {
        let source = Random::over("a", seed, 2).program();
        let (degree, blind) = classify(&source);
        assert_eq!(blind, degree.is_some(), "{source}");
        assert!(!blind || checked_refinement(&function(&source), &budget()).unwrap(), "{source}");
    }
}

#[test]
fn k_powers_has_degree_k_and_is_not_blind() {
    for k in 2..=6 {
        let source = format!(r#"alphabet "ab"; emit re"(.*b)?" . (re"a+" * len ^ {k}) . re"(b.*)?";"#);
        assert_eq!(classify(&source), (Some(k), false));
        assert_eq!(checked_refinement(&function(&source), &budget()), Ok(false));
    }
}

#[test]
fn growth_is_found_far_beyond_the_depth_of_the_orbit_s_search() {
    for source in [
        r#"alphabet re"[a-l]"; for i { for j in i + 1.. { if w[i] == w[j] && (j - i) % 7 == 0 { emit 1; } } }"#,
        r#"alphabet "ab"; for i { for j in i.. { if count("a") on w[i..=j] % 24 == 0 { emit 1; } } }"#,
    ] {
        assert_eq!(checked_refinement(&function(source), &budget()), Ok(true));
    }
}

#[test]
fn the_search_keeps_pace_with_an_exponential_orbit() {
    let source = "for i { for j in i + 100.. { if w[i] == 'a' && w[j] != 'a' { emit 1; } } }";
    assert_eq!(classify(source), (Some(2), false));
}

#[test]
fn sums_and_products_of_blind_parts_need_no_graph() {
    let is_blind =
        |source: &str| analyze_program(&program(source), &function(source), &budget()).unwrap().is_blind();
    let parities = r#"alphabet re"[a-z]"; for c in alphabet { if count(c) % 2 == 0 { emit len * len; } }"#;
    assert!(is_blind(parities));
    assert!(is_blind(r#"emit count(re"a.{40}b") * count("a");"#));
    assert!(!is_blind(&format!(r#"{parities} emit count("a") . count("b");"#)));
}

#[test]
fn growth_is_found_when_it_shows_on_one_thin_branch_of_the_orbit() {
    let source = r#"alphabet "ab";
        for i {
            if count("a") on w[..=i + 1] != 2 { break; }
            for j in i.. { if i >= j || w[j] == 'b' { emit re".*ba.*" . re"a.*"; } emit 1; }
        }"#;
    assert_eq!(checked_refinement(&function(source), &budget()), Ok(true));
}

#[test]
fn pairs_across_a_wide_gap_need_no_graph() {
    let is_blind = |test: &str| {
        let source = format!("alphabet \"abc\"; for i {{ for j {{ if {test} {{ emit 1; }} }} }}");
        analyze_program(&program(&source), &function(&source), &budget()).unwrap().is_blind()
    };
    assert!(is_blind("j >= i + 40 && w[i] == w[j]"));
    assert!(is_blind("(j > i + 40 || i > j + 30) && w[i] == 'a' && w[j] == 'b'"));
    assert!(!is_blind("j >= i + 40 && w[i] < w[j]"));
}

#[test]
fn what_is_blind_by_its_parts_is_blind() {
    let mut seen = 0;
    for seed in 0..600 {
        let mut random = Random::new(seed, 1);
        let body = if seed % 2 == 0 { random.nest() } else { random.disguised() };
        let (source, budget) = (random.declared(&body), budget());
        let program = program(&source);
        let mut lowering = Lowering::new(&program, &budget).unwrap();
        if pairs::are_blind_pairs(&flatten(&program.body), &mut lowering, &budget).unwrap() {
            assert!(classify(&source).1, "{source}");
            seen += 1;
        }
        let source = random.program();
        let by_parts =
            analyze_program(&crate::testing::program(&source), &function(&source), &budget).unwrap();
        assert_eq!((by_parts.degree(), by_parts.is_blind()), classify(&source), "{source}");
    }
    assert!(seen > 100, "{seen}");
}
