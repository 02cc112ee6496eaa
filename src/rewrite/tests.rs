use itertools::Itertools;

use super::print::size;
use super::{Form, Rewrite, rewrite};
use crate::budget::{Bounded, Budget, Limits, Stop};
use crate::decide::analyze;
use crate::lower::lower;
use crate::program::Shape;
use crate::testing::random::Random;
use crate::testing::{self, cases};
use crate::{naive, syntax};

/// Rewrites a program, and checks the result with the naive evaluator alone.
fn rewritten_within(source: &str, form: Form, budget: &Budget) -> Bounded<Rewrite> {
    let program = testing::program(source);
    let function = lower(&program, budget)?;
    let result = rewrite(source, &function, &analyze(&function, budget)?, form, budget)?;
    let output = testing::program(&result.text);
    let letters =
        function.alphabet.symbols().map(|symbol| function.alphabet.representative(symbol)).collect_vec();
    let mut rng = fastrand::Rng::with_seed(7);
    for length in [0, 1, 2, 3, 3, 4, 5, 6, 7] {
        let word = (0..length).filter_map(|_| rng.choice(&letters).copied()).collect_vec();
        assert_eq!(
            naive::evaluate(&output, &word),
            naive::evaluate(&program, &word),
            "{source}\n{}\n{word:?}",
            result.text
        );
    }
    Ok(result)
}

fn rewritten(source: &str, form: Form) -> Rewrite {
    rewritten_within(source, form, &testing::budget()).unwrap_or_else(|stop| panic!("{source}\n{stop}"))
}

#[test]
#[ignore]
fn stats() {
    let only = std::env::var("ONLY").unwrap_or_default();
    let form = if std::env::var("SERIES").is_ok() { Form::Series } else { Form::Loops };
    for case in cases::all().into_iter().filter(|c| only.is_empty() || only.split(',').any(|o| c.name == o)) {
        let start = std::time::Instant::now();
        let budget = Budget::new(Limits::default());
        let result = std::panic::catch_unwind(|| {
            rewritten_within(&case.source, form, &Budget::new(Limits::default()))
        });
        let _ = budget;
        let ms = start.elapsed().as_millis();
        match result {
            Ok(Ok(r)) => println!(
                "@@ {} deg {:?} blind {} ms {ms} src {} out {} want {}\n{}\n-->\n{}{}",
                case.name,
                case.degree.map_or(99, |d| d),
                case.blind,
                size(&case.source),
                size(&r.text),
                case.want.map_or(0, |w| size(&w)),
                case.source,
                r.text,
                r.formula.map(|f| f.to_string()).unwrap_or_default()
            ),
            Ok(Err(stop)) => println!("@@ {} FAIL ms {ms} {stop}\n{}", case.name, case.source),
            Err(_) => println!("@@ {} FAIL panic\n{}", case.name, case.source),
        }
    }
}
